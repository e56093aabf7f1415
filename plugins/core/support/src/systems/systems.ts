import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import {
  CaravanError,
  component,
  Host,
  optional,
  type SystemInfo,
  Systems,
  TeamMembers,
  token,
} from '@caravan/sdk';
import { type Identity, loadIdentity, saveIdentity } from './identity.ts';

export interface OwnSystem {
  readonly identity: Identity;
  setAddress(address: string): void;
}

export const OwnSystem = token<OwnSystem>('caravan.support.own-system');

function addressFor(bind: string): string {
  if (isIP(bind) && bind !== '0.0.0.0' && bind !== '::') return bind;
  const addresses = bind === 'localhost' ? [] : Object.values(networkInterfaces()).flat();
  return addresses.find((each) => each?.family === 'IPv4' && !each.internal)?.address ?? '127.0.0.1';
}

export const systems = component({
  name: 'systems',
  provides: { systems: Systems, own: OwnSystem },
  needs: { host: Host, team: optional(TeamMembers) },
  activate({ host, team }, { now }) {
    const file = join(host.dataDir, 'support', 'system.json');
    const found = addressFor(host.bind);
    let identity = loadIdentity(file, now());
    const members = (): readonly SystemInfo[] => team.current?.list() ?? [];
    const self = (): SystemInfo => {
      const { uid, address = found } = identity;
      return (
        members().find((each) => each.uid === uid) ?? {
          uid,
          version: host.version,
          address,
          role: 'leader',
          status: 'active',
        }
      );
    };

    return {
      systems: {
        get self() {
          return self();
        },
        list: () => (members().length > 0 ? [...members()] : [self()]),
      },
      own: {
        get identity() {
          return identity;
        },
        setAddress(address: string) {
          if (members().length > 0)
            throw new CaravanError(
              'conflict',
              'in-team',
              'A team member keeps its address. Take it out of the team first.',
            );
          if (!isIP(address))
            throw new CaravanError(
              'invalid',
              'bad-address',
              `"${address}" is no IP address. Give one such as 192.0.2.7.`,
            );
          identity = saveIdentity(file, {
            ...identity,
            address,
            changes: identity.changes + 1,
            changed: now(),
          });
        },
      },
    };
  },
});
