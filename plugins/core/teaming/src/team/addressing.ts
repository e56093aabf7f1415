import { isIP, SocketAddress } from 'node:net';
import { CaravanError, type Static, Type } from '@caravan/sdk';
import type { Backend } from './backend.ts';
import type { Membership } from './membership.ts';
import type { Member } from './view.ts';

export const IpJson = Type.String({ maxLength: 64, description: 'An IPv4 or IPv6 address' });

export const ControllerJson = Type.Object({
  ip: IpJson,
  port: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 65_535,
      description: 'Needed only where controllers share an address',
    }),
  ),
  name: Type.Optional(Type.String({ maxLength: 255 })),
});

export const invalid = (code: string, message: string): CaravanError =>
  new CaravanError('invalid', code, message);

export function canonicalIp(written: string): string {
  const address = written.trim();
  const family = isIP(address);
  if (family === 0) throw invalid('bad-address', `${JSON.stringify(written)} is not an IP address.`);
  return new SocketAddress({ address, family: family === 6 ? 'ipv6' : 'ipv4' }).address;
}

/** The controllers that the operator means, each once. `unknown` completes the error for one that is not among them. */
export function identify(
  written: readonly Static<typeof ControllerJson>[],
  known: readonly Member[],
  unknown: string,
): Member[] {
  const found: Member[] = [];
  for (const { ip, port } of written) {
    const name = port ? `${ip} port ${port}` : ip;
    const there = known.filter(
      (each) => each.address === canonicalIp(ip) && (port ?? each.port) === each.port,
    );
    const member = there.find(({ uid }) => !found.some((taken) => taken.uid === uid));
    if (there.length === 0) throw invalid('no-such-controller', `No controller at ${name} ${unknown}`);
    if (!member) throw invalid('duplicate-controller', `The controller at ${name} is listed twice.`);
    const sharing = new Set(there.map(({ uid }) => uid)).size;
    if (sharing > written.filter((each) => canonicalIp(each.ip) === member.address).length) {
      throw invalid('ambiguous-controller', `Several controllers are at ${ip}. Give the "port" of each.`);
    }
    found.push({ uid: member.uid, address: member.address, port: member.port, version: member.version });
  }
  return found;
}

export function requireEtcd({ membership }: Backend): Membership {
  if (membership) return membership;
  throw invalid(
    'standalone',
    'This controller is standalone. Start every member with --etcd and --cassandra first.',
  );
}

export function changedMeanwhile(): CaravanError {
  return new CaravanError(
    'conflict',
    'changed-meanwhile',
    'Somebody else changed the team at the same time. Try again.',
  );
}
