import { BROADCAST_MAC, readMac } from '@caravan/packet';
import { encode } from '../encode.ts';
import { Action, EncodeError, type Flow, type Match, type OfVersion, WHOLE_PACKET } from '../model/index.ts';
import type { PacketInView, WireTarget } from './packet-in-view.ts';
import { writePort } from './ports.ts';

/** The match fields that can be copied from a packet without parsing it. */
export type CopiedField = 'in_port' | 'eth_src' | 'eth_dst';

const ZERO_MAC = '00:00:00:00:00:00';
const BLANK = { in_port: 1, eth_src: ZERO_MAC, eth_dst: ZERO_MAC, output: 1, buffer_id: 0 };
const MARKED = { in_port: 2, eth_src: BROADCAST_MAC, eth_dst: BROADCAST_MAC, output: 2, buffer_id: 1 };
const COPIED: readonly string[] = ['in_port', 'eth_src', 'eth_dst'] satisfies CopiedField[];

/**
 * A flow-mod that is encoded once, with holes for a packet's fields and an output port. The holes are found
 * by encoding it with other values and comparing, so the layout stays the codec's business.
 */
export class FlowStencil {
  readonly length: number;
  readonly #version: OfVersion;
  readonly #fields: readonly CopiedField[];
  readonly #bytes: Uint8Array;
  // Offsets; -1 for a field that is not matched.
  readonly #inPort: number;
  readonly #source: number;
  readonly #destination: number;
  readonly #output: number;
  readonly #bufferId: number;

  constructor(
    version: OfVersion,
    flow: Omit<Flow, 'match' | 'actions' | 'instructions'>,
    fields: readonly CopiedField[],
  ) {
    if (!Array.isArray(fields) || !fields.every((field) => COPIED.includes(field))) {
      throw new EncodeError(`Give a list of fields out of ${COPIED.join(', ')}`, 'match');
    }
    const encodeWith = (values: typeof BLANK): Uint8Array =>
      encode({
        ...flow,
        type: 'flow_mod',
        version,
        buffer_id: values.buffer_id,
        match: pick(fields, values),
        actions: [Action.output(values.output, WHOLE_PACKET)],
      });
    const blank = encodeWith(BLANK);
    const locate = (hole: keyof typeof BLANK, width: number): number => {
      const marked = encodeWith({ ...BLANK, [hole]: MARKED[hole] });
      const last = marked.findLastIndex((byte, index) => byte !== blank[index]);
      return last < 0 ? -1 : last + 1 - width;
    };
    const portWidth = version === '1.0' ? 2 : 4;
    this.length = blank.length;
    this.#version = version;
    this.#fields = fields;
    this.#bytes = Uint8Array.from(blank);
    this.#inPort = locate('in_port', portWidth);
    this.#source = locate('eth_src', 6);
    this.#destination = locate('eth_dst', 6);
    this.#output = locate('output', portWidth);
    this.#bufferId = locate('buffer_id', 4);
  }

  /**
   * Writes the flow for a packet that has an Ethernet header, and returns where it ends. The flow-mod names
   * the packet's buffer, so it also sends a buffered packet on its way.
   */
  write({ bytes, view: target }: WireTarget, offset: number, packet: PacketInView, port: number): number {
    const { view, start, dataStart } = packet;
    bytes.set(this.#bytes, offset);
    target.setInt32(offset + 4, view.getInt32(start + 4));
    target.setInt32(offset + this.#bufferId, view.getInt32(start + 8));
    writePort(target, offset + this.#output, port, this.#version);
    if (this.#inPort >= 0) writePort(target, offset + this.#inPort, packet.inPort, this.#version);
    if (this.#destination >= 0) copyMac(view, dataStart, target, offset + this.#destination);
    if (this.#source >= 0) copyMac(view, dataStart + 6, target, offset + this.#source);
    return offset + this.length;
  }

  /** The match that `write` gives the packet's flow. */
  matchOf({ inPort, data }: PacketInView): Match {
    return pick(this.#fields, { in_port: inPort, eth_dst: readMac(data, 0), eth_src: readMac(data, 6) });
  }
}

function pick(fields: readonly CopiedField[], values: Pick<Match, CopiedField>): Match {
  const match: Pick<Match, CopiedField> = Object.fromEntries(fields.map((field) => [field, values[field]]));
  return match;
}

function copyMac(source: DataView, from: number, target: DataView, to: number): void {
  target.setInt32(to, source.getInt32(from, true), true);
  target.setInt16(to + 4, source.getInt16(from + 4, true), true);
}
