import { EthType, IpProto } from '@caravan/sdk';
import { badPacket } from '../test-frame.ts';

type Given = string | number | undefined;

const series = (count: number, entry: (index: number) => [string, number]): Record<string, number> =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => entry(index)));

/** The values of one field: numbers up to a limit, some of which have names. */
class Words {
  constructor(
    private readonly most: number,
    private readonly names: Readonly<Record<string, number>> = {},
  ) {}

  read(field: string, given: Given, fallback = 0): number {
    if (given === undefined) return fallback;
    // What is written as `0x0800(IPv4)` must read back.
    const text = String(given)
      .trim()
      .toUpperCase()
      .replace(/\(.*\)$/, '');
    const value = /^(\d+|0X[\dA-F]+)$/.test(text) ? Number(text) : this.names[text];
    if (value !== undefined && value <= this.most) return value;
    const names = Object.keys(this.names).join(', ');
    throw badPacket(
      `${field} is "${given}", but must be a number from 0 to ${this.most}${names && ` or one of ${names}`}`,
    );
  }

  write(value: number): string | number {
    return Object.keys(this.names).find((name) => this.names[name] === value) ?? value;
  }
}

export const BYTE = new Words(0xff);
export const SHORT = new Words(0xffff);
export const VLAN = new Words(0xfff);
export const ETH_TYPE = new Words(0xffff, { IPV4: EthType.IPV4, IPV6: EthType.IPV6 });
export const PROTOCOL = new Words(0xff, {
  ...IpProto,
  'IPV6-ICMP': IpProto.ICMPV6,
  IPV6_ICMP: IpProto.ICMPV6,
});
export const PRIORITY = new Words(
  7,
  series(8, (index) => [`PRIORITY_${index}`, index]),
);
export const ECN = new Words(3, { NOT_ECT: 0, ECT_1: 1, ECT_0: 2, CE: 3 });
export const DSCP = new Words(63, {
  ...series(8, (index) => [`CS${index}`, index * 8]),
  ...series(12, (index) => {
    const [rank, drop] = [Math.floor(index / 3) + 1, (index % 3) + 1];
    return [`AF${rank}${drop}`, rank * 8 + drop * 2];
  }),
  EF: 46,
});
export const ICMP_TYPE = new Words(0xff, { ECHO_REQ: 8, ECHO_REQUEST: 8, ECHO_REP: 0, ECHO_REPLY: 0 });
export const ICMPV6_TYPE = new Words(129, {
  ECHO_REQ: 128,
  ECHO_REQUEST: 128,
  ECHO_REP: 129,
  ECHO_REPLY: 129,
});
export const BOOT_OPCODE = new Words(2, { BOOT_REQ: 1, BOOT_REQUEST: 1, BOOT_REPLY: 2 });
export const BOOT_FLAGS = new Words(0xffff, { UNICAST: 0, BROADCAST: 0x8000, FALSE: 0, TRUE: 0x8000 });

/** In the order of their numbers, from 1. */
export const DHCP_TYPES = [
  'discover',
  'offer',
  'request',
  'decline',
  'ack',
  'nak',
  'release',
  'inform',
] as const;
export const DHCP_TYPE = new Words(
  DHCP_TYPES.length,
  Object.fromEntries(DHCP_TYPES.map((name, index) => [name.toUpperCase(), index + 1])),
);
