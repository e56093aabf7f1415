import { PacketError } from '../errors.ts';

/** `nd` is IPv6 neighbour discovery. */
export const PROTOCOLS = Object.freeze([
  'ethernet',
  'vlan',
  'mpls',
  'arp',
  'ipv4',
  'ipv6',
  'icmp',
  'icmpv6',
  'nd',
  'tcp',
  'udp',
  'sctp',
  'dhcp',
  'lldp',
  'bddp',
] as const);

export type Protocol = (typeof PROTOCOLS)[number];

export const BIT = Object.fromEntries(PROTOCOLS.map((name, index) => [name, 1 << index])) as Readonly<
  Record<Protocol, number>
>;

/** One bit for each protocol, to compare with `frameProtocols` or a frame's `protocols`. */
export function protocolMask(protocols: Iterable<Protocol>): number {
  let mask = 0;
  for (const name of protocols) {
    if (!PROTOCOLS.includes(name)) {
      throw new PacketError(
        'bad-layer',
        `There is no protocol "${name}"; the protocols are ${PROTOCOLS.join(', ')}`,
      );
    }
    mask |= BIT[name];
  }
  return mask;
}
