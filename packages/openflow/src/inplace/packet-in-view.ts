import {
  DecodeError,
  EncodeError,
  MAX_MESSAGE_LENGTH,
  type Named,
  type OfVersion,
  type PacketInReason,
  WHOLE_PACKET,
} from '../model/index.ts';
import { widenPort10, writePort } from './ports.ts';

const REASONS: readonly PacketInReason[] = ['no_match', 'action', 'invalid_ttl'];
const ETHERNET_HEADER = 14;
const DATA_10 = 18;
const MATCH_13 = 24;
/** Class `openflow_basic`, field `in_port`, no mask, four bytes; as a signed word. */
const OXM_IN_PORT = 0x80000004 | 0;
/** A packet-out up to its data, with one output action. */
const PACKET_OUT_10 = 24;
const PACKET_OUT_13 = 40;
/** Up to this length, copying by words beats making a typed array to copy from. */
const SHORT_COPY = 96;

/** Where answers are written: two views of the same memory. */
export interface WireTarget {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/** Reads a packet-in where it lies, and answers it without building a message. The bytes must not change. */
export class PacketInView {
  // Declared only: a field definition would make each construction store every field twice.
  declare readonly view: DataView;
  declare readonly start: number;
  declare readonly end: number;
  declare readonly version: OfVersion;
  declare readonly inPort: number;
  declare readonly dataStart: number;

  /** `start` to `end` of `view` hold one whole packet-in. Throws `DecodeError` if its lengths do not fit. */
  constructor(view: DataView, start: number, end: number, version: OfVersion) {
    this.view = view;
    this.start = start;
    this.end = end;
    this.version = version;
    if (version === '1.0') {
      if (end - start < DATA_10) throw new DecodeError('The packet-in is cut off', end);
      this.inPort = widenPort10(view.getUint16(start + 14));
      this.dataStart = start + DATA_10;
      return;
    }
    const match = start + MATCH_13;
    if (match + 4 > end) throw new DecodeError('The packet-in is cut off', end);
    const matchLength = view.getUint16(match + 2);
    const dataStart = match + ((matchLength + 7) & ~7) + 2;
    if (dataStart > end) throw new DecodeError('The match runs past the end of the packet-in', match + 2);
    this.inPort = findInPort(view, match + 4, match + matchLength);
    this.dataStart = dataStart;
  }

  get xid(): number {
    return this.view.getUint32(this.start + 4);
  }

  get bufferId(): number {
    return this.view.getUint32(this.start + 8);
  }

  get isBuffered(): boolean {
    return this.view.getInt32(this.start + 8) !== -1;
  }

  get reason(): Named<PacketInReason> {
    const code = this.view.getUint8(this.start + (this.version === '1.0' ? 16 : 14));
    return (code > 1 && this.version === '1.0' ? undefined : REASONS[code]) ?? code;
  }

  get data(): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + this.dataStart, this.end - this.dataStart);
  }

  get hasEthernetHeader(): boolean {
    return this.end - this.dataStart >= ETHERNET_HEADER;
  }

  /** The MAC as a 48-bit number, or -1 without an Ethernet header. */
  get destinationKey(): number {
    return this.hasEthernetHeader ? macKey(this.view, this.dataStart) : -1;
  }

  get sourceKey(): number {
    return this.hasEthernetHeader ? macKey(this.view, this.dataStart + 6) : -1;
  }

  get isMulticast(): boolean {
    return this.hasEthernetHeader && (this.view.getUint8(this.dataStart) & 1) === 1;
  }

  /** How much room `writePacketOut` needs. */
  get packetOutLength(): number {
    const head = this.version === '1.0' ? PACKET_OUT_10 : PACKET_OUT_13;
    return this.isBuffered ? head : head + this.end - this.dataStart;
  }

  /** Writes the packet-out that sends this packet out of `port`, and returns where it ends. */
  writePacketOut({ bytes, view: target }: WireTarget, offset: number, port: number): number {
    const { view, start, version } = this;
    const length = this.packetOutLength;
    if (length > MAX_MESSAGE_LENGTH) throw new EncodeError('The frame is too long for a packet-out', 'data');
    target.setInt32(offset + 4, view.getInt32(start + 4));
    target.setInt32(offset + 8, view.getInt32(start + 8));
    let data: number;
    if (version === '1.0') {
      target.setInt32(offset, 0x010d0000 | length);
      target.setUint16(offset + 12, this.inPort);
      target.setUint16(offset + 14, 8); // length of the actions
      target.setInt32(offset + 16, 8); // output, and its length
      writePort(target, offset + 20, port, version);
      target.setUint16(offset + 22, WHOLE_PACKET);
      data = offset + PACKET_OUT_10;
    } else {
      target.setInt32(offset, 0x040d0000 | length);
      target.setUint32(offset + 12, this.inPort);
      target.setInt32(offset + 16, 16 << 16); // length of the actions
      target.setInt32(offset + 20, 0);
      target.setInt32(offset + 24, 16); // output, and its length
      writePort(target, offset + 28, port, version);
      target.setInt32(offset + 32, WHOLE_PACKET << 16);
      target.setInt32(offset + 36, 0);
      data = offset + PACKET_OUT_13;
    }
    const count = offset + length - data;
    if (count > SHORT_COPY) bytes.set(this.data, data);
    else copyWords(view, this.dataStart, target, data, count);
    return offset + length;
  }
}

function macKey(view: DataView, offset: number): number {
  return view.getUint16(offset) * 0x1_0000_0000 + view.getUint32(offset + 2);
}

function findInPort(view: DataView, first: number, end: number): number {
  for (let at = first; at + 8 <= end; at += 4 + view.getUint8(at + 3)) {
    if (view.getInt32(at) === OXM_IN_PORT) return view.getUint32(at + 4);
  }
  throw new DecodeError('The match of the packet-in lacks in_port', first);
}

function copyWords(source: DataView, from: number, target: DataView, to: number, count: number): void {
  let done = 0;
  for (; done + 4 <= count; done += 4) target.setInt32(to + done, source.getInt32(from + done, true), true);
  for (; done < count; done++) target.setUint8(to + done, source.getUint8(from + done));
}
