import { type IpAddress, readIpv4, readIpv6 } from '../address/ip.ts';
import {
  badLayer,
  type Draft,
  ipv4Bytes,
  ipv6Bytes,
  join,
  pack,
  padTo,
  u8,
  u16,
  u32,
} from '../frame/bytes.ts';
import { internetChecksum } from '../frame/checksums.ts';

export interface Ipv4Header {
  readonly src: IpAddress;
  readonly dst: IpAddress;
  readonly protocol: number;
  readonly ttl: number;
  readonly dscp: number;
  readonly ecn: number;
  readonly id: number;
  readonly dontFragment: boolean;
  readonly moreFragments: boolean;
  /** In bytes: a multiple of 8. */
  readonly fragmentOffset: number;
  readonly options: Uint8Array;
}

export interface Ipv6Extension {
  readonly type: number;
  /** What follows the header's first two bytes. */
  readonly data: Uint8Array;
}

export interface Ipv6Header {
  readonly src: IpAddress;
  readonly dst: IpAddress;
  /** What follows the extension headers. */
  readonly protocol: number;
  readonly hopLimit: number;
  readonly dscp: number;
  readonly ecn: number;
  readonly flowLabel: number;
  readonly extensions: readonly Ipv6Extension[];
}

export type Ipv4Draft = Draft<Ipv4Header, 'src' | 'dst'>;
export type Ipv6Draft = Draft<Ipv6Header, 'src' | 'dst'>;

const DEFAULT_TTL = 64;
const [HOP_BY_HOP, ROUTING, AUTHENTICATION, DESTINATION] = [0, 43, 51, 60];
export const FRAGMENT_HEADER = 44;

export function readIpv4Header(bytes: Uint8Array): Ipv4Header {
  const fragment = u16(bytes, 6);
  return {
    src: readIpv4(bytes, 12),
    dst: readIpv4(bytes, 16),
    protocol: u8(bytes, 9),
    ttl: u8(bytes, 8),
    dscp: u8(bytes, 1) >> 2,
    ecn: u8(bytes, 1) & 3,
    id: u16(bytes, 4),
    dontFragment: (fragment & 0x4000) !== 0,
    moreFragments: (fragment & 0x2000) !== 0,
    fragmentOffset: (fragment & 0x1fff) * 8,
    options: bytes.subarray(20),
  };
}

export function buildIpv4(ip: Ipv4Draft, protocol: number, payload: Uint8Array): Buffer {
  const options = padTo(4, ip.options);
  const length = 20 + options.length;
  const fixed = pack('ipv4', {
    version: [4, 4],
    'the header length in words': [4, length / 4],
    dscp: [6, ip.dscp],
    ecn: [2, ip.ecn],
    'the total length': [16, length + payload.length],
    id: [16, ip.id],
    reserved: [1, 0],
    dontFragment: [1, ip.dontFragment],
    moreFragments: [1, ip.moreFragments],
    'fragmentOffset / 8': [13, (ip.fragmentOffset ?? 0) / 8],
    ttl: [8, ip.ttl ?? DEFAULT_TTL],
    protocol: [8, protocol],
    checksum: [16, 0],
  });
  const header = join(fixed, ipv4Bytes(ip.src), ipv4Bytes(ip.dst), options);
  header.writeUInt16BE(internetChecksum(header), 10);
  return join(header, payload);
}

export function isExtensionHeader(type: number): boolean {
  return (
    type === HOP_BY_HOP ||
    type === ROUTING ||
    type === FRAGMENT_HEADER ||
    type === AUTHENTICATION ||
    type === DESTINATION
  );
}

export function extensionLength(type: number, bytes: Uint8Array, at: number): number {
  if (type === FRAGMENT_HEADER) return 8;
  return 8 + u8(bytes, at + 1) * (type === AUTHENTICATION ? 4 : 8);
}

export function readIpv6Header(bytes: Uint8Array): Ipv6Header {
  const extensions: Ipv6Extension[] = [];
  let protocol = u8(bytes, 6);
  for (let at = 40; at < bytes.length; ) {
    const end = at + extensionLength(protocol, bytes, at);
    extensions.push({ type: protocol, data: bytes.subarray(at + 2, end) });
    protocol = u8(bytes, at);
    at = end;
  }
  const first = u32(bytes, 0);
  return {
    src: readIpv6(bytes, 8),
    dst: readIpv6(bytes, 24),
    protocol,
    hopLimit: u8(bytes, 7),
    dscp: (first >> 22) & 0x3f,
    ecn: (first >> 20) & 3,
    flowLabel: first & 0xfffff,
    extensions,
  };
}

function buildExtension({ type, data }: Ipv6Extension, next: number): Buffer {
  const unit = type === AUTHENTICATION ? 4 : 8;
  const body = padTo(unit, data, 2);
  if (!isExtensionHeader(type)) throw badLayer('ipv6', `${type} is not the type of an extension header`);
  if (type === FRAGMENT_HEADER && body.length !== 6)
    throw badLayer('ipv6', 'a fragment header has 6 bytes of data');
  return join(
    pack('ipv6', { protocol: [8, next], 'an extension length': [8, (body.length - 6) / unit] }),
    body,
  );
}

export function buildIpv6(ip: Ipv6Draft, protocol: number, payload: Uint8Array): Buffer {
  const { extensions = [] } = ip;
  const body = join(
    ...extensions.map((extension, index) =>
      buildExtension(extension, extensions[index + 1]?.type ?? protocol),
    ),
    payload,
  );
  const fixed = pack('ipv6', {
    version: [4, 6],
    dscp: [6, ip.dscp],
    ecn: [2, ip.ecn],
    flowLabel: [20, ip.flowLabel],
    'the payload length': [16, body.length],
    protocol: [8, extensions[0]?.type ?? protocol],
    hopLimit: [8, ip.hopLimit ?? DEFAULT_TTL],
  });
  return join(fixed, ipv6Bytes(ip.src), ipv6Bytes(ip.dst), body);
}
