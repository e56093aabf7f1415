import { badAddress } from '../errors.ts';
import { readPairs, writePairs } from './hex-pairs.ts';

/** A datapath id: eight lower-case hex pairs joined by colons. */
export type Dpid = string;

const scratch = new Uint8Array(8);

export function readDpid(bytes: Uint8Array, offset: number): Dpid {
  return readPairs(bytes, offset, 8);
}

/** Accepts all that `parseDpid` does. */
export function writeDpid(bytes: Uint8Array, offset: number, text: string): void {
  const isHexNumber = typeof text === 'string' && /^0x[0-9a-f]{1,16}$/i.test(text);
  if (!writePairs(bytes, offset, 8, isHexNumber ? text.slice(2).padStart(16, '0') : text)) {
    throw badAddress(text, 'a datapath id', '00:00:00:00:00:00:00:01');
  }
}

/** The canonical form of a dpid given as hex groups, 16 hex digits, `0x` and hex digits, or a bigint. */
export function parseDpid(value: string | bigint): Dpid {
  writeDpid(scratch, 0, typeof value === 'bigint' ? `0x${value.toString(16)}` : value);
  const canonical = readDpid(scratch, 0);
  // Keeping the given text lets all that refers to one switch share it.
  return canonical === value ? value : canonical;
}
