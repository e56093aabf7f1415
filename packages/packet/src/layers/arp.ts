import { type IpAddress, readIpv4 } from '../address/ip.ts';
import { type Mac, readMac } from '../address/mac.ts';
import { type Draft, ipv4Bytes, join, macBytes, pack, u16, u32 } from '../frame/bytes.ts';

export const ArpOp = Object.freeze({ REQUEST: 1, REPLY: 2 });

export interface ArpMessage {
  readonly op: number;
  readonly senderMac: Mac;
  readonly senderIp: IpAddress;
  readonly targetMac: Mac;
  readonly targetIp: IpAddress;
}

export type ArpDraft = Draft<ArpMessage, 'senderMac' | 'senderIp' | 'targetIp'>;

export const ARP_LENGTH = 28;
/** The protocol type of IPv4, then the lengths of a MAC and of an IPv4 address. */
const IPV4_OVER_MACS = 0x0800_06_04;

export function isEthernetArp(bytes: Uint8Array, at: number): boolean {
  return u32(bytes, at + 2) === IPV4_OVER_MACS;
}

export function readArp(bytes: Uint8Array): ArpMessage {
  return {
    op: u16(bytes, 6),
    senderMac: readMac(bytes, 8),
    senderIp: readIpv4(bytes, 14),
    targetMac: readMac(bytes, 18),
    targetIp: readIpv4(bytes, 24),
  };
}

export function buildArp(arp: ArpDraft): Buffer {
  return join(
    pack('arp', { hardware: [16, 1], addresses: [32, IPV4_OVER_MACS], op: [16, arp.op ?? ArpOp.REQUEST] }),
    macBytes(arp.senderMac),
    ipv4Bytes(arp.senderIp),
    macBytes(arp.targetMac ?? '00:00:00:00:00:00'),
    ipv4Bytes(arp.targetIp),
  );
}
