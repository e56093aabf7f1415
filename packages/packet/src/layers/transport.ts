import { badLayer, type Draft, join, pack, padTo, u8, u16, u32 } from '../frame/bytes.ts';
import { crc32c } from '../frame/checksums.ts';

// Internet checksums are left at zero here, since most of them cover the IP addresses too.

const TCP_FLAGS = ['fin', 'syn', 'rst', 'psh', 'ack', 'urg', 'ece', 'cwr'] as const;
export type TcpFlag = (typeof TCP_FLAGS)[number];

export interface UdpHeader {
  readonly srcPort: number;
  readonly dstPort: number;
}

export interface TcpHeader {
  readonly srcPort: number;
  readonly dstPort: number;
  readonly seq: number;
  readonly ack: number;
  readonly flags: readonly TcpFlag[];
  readonly window: number;
  readonly urgent: number;
  readonly options: Uint8Array;
}

export interface SctpChunk {
  readonly type: number;
  readonly flags: number;
  readonly data: Uint8Array;
}

export interface SctpPacket {
  readonly srcPort: number;
  readonly dstPort: number;
  readonly verificationTag: number;
  readonly chunks: readonly SctpChunk[];
}

export interface IcmpHeader {
  readonly type: number;
  readonly code: number;
  /** With `seq`, the four bytes after the checksum. Types other than echo give them other meanings. */
  readonly id: number;
  readonly seq: number;
}

export type WithPorts<Header extends UdpHeader> = Draft<Header, 'srcPort' | 'dstPort'>;

function ports(layer: string, { srcPort, dstPort }: UdpHeader): Uint8Array {
  return pack(layer, { srcPort: [16, srcPort], dstPort: [16, dstPort] });
}

export function readUdp(bytes: Uint8Array): UdpHeader {
  return { srcPort: u16(bytes, 0), dstPort: u16(bytes, 2) };
}

export function buildUdp(udp: UdpHeader, payload: Uint8Array): Buffer {
  return join(
    ports('udp', udp),
    pack('udp', { 'the length': [16, 8 + payload.length], checksum: [16, 0] }),
    payload,
  );
}

export function readTcp(bytes: Uint8Array): TcpHeader {
  return {
    ...readUdp(bytes),
    seq: u32(bytes, 4),
    ack: u32(bytes, 8),
    flags: TCP_FLAGS.filter((_, bit) => (u8(bytes, 13) >> bit) & 1),
    window: u16(bytes, 14),
    urgent: u16(bytes, 18),
    options: bytes.subarray(20),
  };
}

export function buildTcp(tcp: WithPorts<TcpHeader>, payload: Uint8Array): Buffer {
  const options = padTo(4, tcp.options);
  let flags = 0;
  for (const flag of tcp.flags ?? []) {
    if (!TCP_FLAGS.includes(flag))
      throw badLayer('tcp', `"${flag}" is none of the flags ${TCP_FLAGS.join(', ')}`);
    flags |= 1 << TCP_FLAGS.indexOf(flag);
  }
  const fixed = pack('tcp', {
    seq: [32, tcp.seq],
    ack: [32, tcp.ack],
    'the header length in words': [4, 5 + options.length / 4],
    flags: [12, flags],
    window: [16, tcp.window ?? 0xffff],
    checksum: [16, 0],
    urgent: [16, tcp.urgent],
  });
  return join(ports('tcp', tcp), fixed, options, payload);
}

export function readSctp(bytes: Uint8Array): SctpPacket {
  const chunks: SctpChunk[] = [];
  for (let at = 12; at < bytes.length; ) {
    const length = u16(bytes, at + 2);
    if (length < 4 || at + length > bytes.length) break;
    chunks.push({ type: u8(bytes, at), flags: u8(bytes, at + 1), data: bytes.subarray(at + 4, at + length) });
    at += (length + 3) & ~3;
  }
  return { ...readUdp(bytes), verificationTag: u32(bytes, 4), chunks };
}

export function buildSctp(sctp: WithPorts<SctpPacket>): Buffer {
  const chunks = (sctp.chunks ?? []).map(({ type, flags, data }) =>
    join(
      pack('sctp', { type: [8, type], flags: [8, flags], 'a chunk length': [16, 4 + data.length] }),
      padTo(4, data),
    ),
  );
  const packet = join(
    ports('sctp', sctp),
    pack('sctp', { verificationTag: [32, sctp.verificationTag], checksum: [32, 0] }),
    ...chunks,
  );
  packet.writeUInt32LE(crc32c(packet), 8);
  return packet;
}

export function readIcmp(bytes: Uint8Array): IcmpHeader {
  return { type: u8(bytes, 0), code: u8(bytes, 1), id: u16(bytes, 4), seq: u16(bytes, 6) };
}

export function buildIcmp({ type, code, id, seq }: Draft<IcmpHeader, 'type'>, payload: Uint8Array): Buffer {
  return join(
    pack('icmp', { type: [8, type], code: [8, code], checksum: [16, 0], id: [16, id], seq: [16, seq] }),
    payload,
  );
}
