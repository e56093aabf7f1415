// The little of OpenFlow that an emulated switch needs. It shares no code with the codec that it measures.
import { PORTS } from './traffic.ts';

export const OF_1_0 = 1;
export const OF_1_3 = 4;
export type WireVersion = typeof OF_1_0 | typeof OF_1_3;

export const HELLO = 0;
export const ERROR = 1;
export const PACKET_OUT = 13;
export const FLOW_MOD = 14;
const PACKET_IN = 10;

export function message(version: WireVersion, type: number, xid: number, ...body: Buffer[]): Buffer {
  const bytes = Buffer.concat([Buffer.from([version, type, 0, 0, 0, 0, 0, 0]), ...body]);
  bytes.writeUInt16BE(bytes.length, 2);
  bytes.writeUInt32BE(xid, 4);
  return bytes;
}

/** A table miss for a frame that the switch has buffered. */
export function packetIn(version: WireVersion, bufferId: number, inPort: number, frame: Buffer): Buffer {
  const fields = Buffer.alloc(version === OF_1_0 ? 10 : 34);
  fields.writeUInt32BE(bufferId, 0);
  fields.writeUInt16BE(frame.length, 4);
  if (version === OF_1_0) fields.writeUInt16BE(inPort, 6);
  else fields.set([0, 1, 0, 12, 0x80, 0, 0, 4, 0, 0, 0, inPort], 16);
  return message(version, PACKET_IN, 0, fields, frame);
}

function ports(version: WireVersion): Buffer[] {
  return Array.from({ length: PORTS }, (_, index) => {
    const [size, numberEnd, macAt, nameAt] = version === OF_1_0 ? [48, 1, 2, 8] : [64, 3, 8, 16];
    const port = Buffer.alloc(size);
    port[numberEnd] = index + 1;
    port.set([6, 0, 0, 0, 0, index + 1], macAt);
    port.write(`eth${index + 1}`, nameAt);
    return port;
  });
}

function features(version: WireVersion, dpid: number): Buffer[] {
  const fields = Buffer.alloc(24);
  fields.writeUInt32BE(dpid, 4);
  fields.writeUInt32BE(0x10000, 8); // buffers
  fields[12] = 1; // tables
  if (version === OF_1_3) return [fields];
  fields.writeUInt32BE(0xfff, 20); // actions
  return [fields, ...ports(version)];
}

/** The body of a statistics reply, or undefined for a kind that this switch does not keep. */
function statistics(version: WireVersion, kind: number): Buffer[] | undefined {
  const [DESCRIPTION, PORT_DESCRIPTION] = [0, 13];
  const EMPTY_LISTS = [1, 3, 4, 5, 6, 7, 9, 10];
  if (kind === PORT_DESCRIPTION) return ports(version);
  if (kind !== DESCRIPTION) return EMPTY_LISTS.includes(kind) ? [] : undefined;
  const description = Buffer.alloc(1056);
  description.write('Caravan', 0);
  description.write('Load generator', 256);
  return [description];
}

/** What a switch with empty tables says to a request; undefined where it says nothing. */
export function replyTo(request: Buffer, version: WireVersion, dpid: number): Buffer | undefined {
  const type = request.readUInt8(1);
  const xid = request.readUInt32BE(4);
  const reply = (...body: Buffer[]): Buffer => message(version, type + 1, xid, ...body);
  const refuse = (code: number): Buffer =>
    message(version, ERROR, xid, Buffer.from([0, 1, 0, code]), request.subarray(0, 64));
  const [ECHO, VENDOR, FEATURES, GET_CONFIG] = [2, 4, 5, 7];
  const [STATISTICS, BARRIER, ROLE] = version === OF_1_0 ? [16, 18] : [18, 20, 24];
  const [BAD_STATISTICS, BAD_VENDOR] = [2, 3];

  switch (type) {
    case ECHO:
    case BARRIER:
    case ROLE:
      return reply(request.subarray(8));
    case VENDOR:
      return refuse(BAD_VENDOR);
    case FEATURES:
      return reply(...features(version, dpid));
    case GET_CONFIG:
      return reply(Buffer.from([0, 0, 0xff, 0xff]));
    case STATISTICS: {
      const body = statistics(version, request.readUInt16BE(8));
      const head = Buffer.alloc(version === OF_1_0 ? 4 : 8);
      request.copy(head, 0, 8, 10);
      return body ? reply(head, ...body) : refuse(BAD_STATISTICS);
    }
    default:
      return undefined;
  }
}
