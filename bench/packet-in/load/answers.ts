// Reads the controller's flow-mods and packet-outs in place. `at` is where the message starts.
import { OF_1_0, type WireVersion } from './wire.ts';

export const NO_BUFFER = 0xffffffff;
const NOT_FOUND = -1;
/** Ports are compared by their low 16 bits, where both versions agree. */
export const FLOOD_PORTS: readonly number[] = [0xfffb, 0xfffc];

export interface AnswerReader {
  flowBuffer(view: DataView, at: number): number;
  /** The low 32 bits of the destination MAC address that an added flow matches. */
  flowDestination(view: DataView, at: number): number;
  flowOutput(view: DataView, at: number, end: number): number;
  packetOutput(view: DataView, at: number): number;
}

/** The port of the first action, if that is an output. */
function output(view: DataView, at: number, end: number, portAt: number): number {
  return at + 8 <= end && view.getUint16(at) === 0 ? view.getUint16(at + portAt) : NOT_FOUND;
}

const reader10: AnswerReader = {
  flowBuffer: (view, at) => view.getUint32(at + 64),
  flowDestination(view, at) {
    const wildcarded = (view.getUint32(at + 8) & 8) !== 0;
    return wildcarded || view.getUint16(at + 56) !== 0 ? NOT_FOUND : view.getUint32(at + 22);
  },
  flowOutput: (view, at, end) => output(view, at + 72, end, 4),
  packetOutput: (view, at) => output(view, at + 16, at + 16 + view.getUint16(at + 14), 4),
};

const OXM_ETH_DST = 0x80000606;
const APPLY_ACTIONS = 4;

const reader13: AnswerReader = {
  flowBuffer: (view, at) => view.getUint32(at + 32),
  flowDestination(view, at) {
    if (view.getUint8(at + 25) !== 0) return NOT_FOUND;
    const end = at + 48 + view.getUint16(at + 50);
    for (let field = at + 52; field < end; field += 4 + view.getUint8(field + 3)) {
      if (view.getUint32(field) === OXM_ETH_DST) return view.getUint32(field + 6);
    }
    return NOT_FOUND;
  },
  flowOutput(view, at, end) {
    const first = at + 48 + ((view.getUint16(at + 50) + 7) & ~7);
    return first < end && view.getUint16(first) === APPLY_ACTIONS
      ? output(view, first + 8, end, 6)
      : NOT_FOUND;
  },
  packetOutput: (view, at) => output(view, at + 24, at + 24 + view.getUint16(at + 16), 6),
};

export const readerFor = (version: WireVersion): AnswerReader => (version === OF_1_0 ? reader10 : reader13);
