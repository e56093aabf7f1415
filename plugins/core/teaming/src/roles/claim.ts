import type { Datapath, Logger, RoleAssignment } from '@caravan/sdk';
import type { View } from '../team/view.ts';

/** This controller's standing with one connected switch. */
export class Claim {
  /** The revision at which it won the switch's key on this connection; 0 while it has not. */
  won = 0;
  /** It should win the key again, and so assert its role with a new generation. */
  stale = false;
  /** The lease under which it has said that it sees the switch. */
  announced: string | undefined;
  #asked: RoleAssignment | undefined;
  #pending = 0;

  constructor(
    readonly datapath: Datapath,
    private readonly assign: (assignment: RoleAssignment) => Promise<void>,
    private readonly view: View,
    private readonly log: Logger,
  ) {}

  /** Whether the switch has turned it away since, or never agreed. */
  get refused(): boolean {
    return this.won > 0 && this.#pending === 0 && this.datapath.role !== 'master';
  }

  becomeMaster(revision: number): void {
    this.won = revision;
    this.stale = false;
    this.#ask('master', revision);
  }

  /**
   * A slave asks with its master's generation: a higher one would make the switch refuse that master.
   * With no master and nothing to give up, there is nothing to say yet.
   */
  becomeSlave(masterRevision: number | undefined): void {
    const revision = masterRevision ?? this.won;
    this.won = 0;
    if (revision > 0 && this.#asked?.role !== 'slave') this.#ask('slave', revision);
  }

  #ask(role: RoleAssignment['role'], revision: number): void {
    const assignment = {
      role,
      generation: (BigInt(this.view.get('secret')?.epoch ?? 0) << 32n) + BigInt(revision),
    };
    this.#asked = assignment;
    this.#pending++;
    this.assign(assignment)
      .catch((err: unknown) => {
        if (this.#asked === assignment) this.#asked = undefined;
        const level = role === 'master' && this.datapath.connected ? 'warn' : 'debug';
        this.log[level]({ err }, `The switch ${this.datapath.dpid} did not agree to the role ${role}`);
      })
      .finally(() => this.#pending--);
  }
}
