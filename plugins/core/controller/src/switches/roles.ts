import type { Disposable, Dynamic, Mastership, RoleAssignment } from '@caravan/sdk';
import { switchErrors } from '../errors.ts';
import type { Connection } from '../wire/connection.ts';
import { Following } from './following.ts';
import type { Switch } from './switch.ts';

const NICIRA = 0x2320;
const NICIRA_ROLE_REQUEST = 10;
const NICIRA_ROLE_REPLY = 11;
const NICIRA_ROLES = { master: 1, slave: 2 } as const;

/** Carries out what `Mastership` decides. */
export class Roles {
  /** Stays true if the service goes: the other members are still there. */
  inTeam = false;
  readonly #following: Following<Mastership>;

  constructor(
    mastership: Dynamic<Mastership>,
    private readonly changed: (target: Switch) => void,
  ) {
    mastership.watch({
      bind: () => {
        this.inTeam = true;
      },
    });
    this.#following = new Following(mastership, {
      follow: (service, target, isCurrent) => this.#follow(service, target, isCurrent),
      abandon: (target) => this.#set(target, false),
    });
  }

  add(target: Switch): void {
    target.isMaster = !this.inTeam;
    this.#following.add(target);
  }

  remove(target: Switch): void {
    this.#following.remove(target);
  }

  #follow(service: Mastership, target: Switch, isCurrent: () => boolean): Disposable {
    let latest = 0;
    this.#set(target, false);
    target.connection.onDeposed = () => this.#set(target, false);
    return service.follow(target.datapath, async (assignment) => {
      if (!isCurrent()) throw switchErrors.gone('it has left, or another service assigns its role');
      const turn = ++latest;
      let isMaster = false;
      if (assignment.role === 'slave') this.#set(target, false);
      try {
        await requestRole(target.connection, assignment);
        isMaster = assignment.role === 'master';
      } finally {
        if (turn === latest && isCurrent()) this.#set(target, isMaster);
      }
    });
  }

  #set(target: Switch, isMaster: boolean): void {
    if (target.isMaster === isMaster) return;
    target.isMaster = isMaster;
    this.changed(target);
  }
}

async function requestRole(connection: Connection, { role, generation }: RoleAssignment): Promise<void> {
  let agreed: boolean;
  if (connection.version === '1.0') {
    const data = niciraBody(NICIRA_ROLE_REQUEST, role);
    const reply = await connection.request({ type: 'experimenter', experimenter: NICIRA, data });
    agreed = niciraBody(NICIRA_ROLE_REPLY, role).equals(reply.data);
  } else {
    const reply = await connection.request({ type: 'role_request', role, generation_id: generation });
    agreed = reply.role === role;
  }
  if (!agreed) throw switchErrors.badReply(`it names another role than ${role}`);
}

function niciraBody(subtype: number, role: RoleAssignment['role']): Buffer {
  const body = Buffer.alloc(8);
  body.writeUInt32BE(subtype, 0);
  body.writeUInt32BE(NICIRA_ROLES[role], 4);
  return body;
}
