import { badAddress } from '../errors.ts';
import { readPairs, writePairs } from './hex-pairs.ts';

/** Six lower-case hex pairs joined by colons. */
export type Mac = string;

export const BROADCAST_MAC: Mac = 'ff:ff:ff:ff:ff:ff';

const scratch = new Uint8Array(6);

export function readMac(bytes: Uint8Array, offset: number): Mac {
  return readPairs(bytes, offset, 6);
}

/** Accepts all that `parseMac` does. */
export function writeMac(bytes: Uint8Array, offset: number, text: string): void {
  if (!writePairs(bytes, offset, 6, text)) throw badAddress(text, 'a MAC address', '00:1b:21:3c:4d:5e');
}

/** The canonical form of a MAC written with colons, dashes, dots or nothing, in any case. */
export function parseMac(text: string): Mac {
  writeMac(scratch, 0, text);
  return readMac(scratch, 0);
}

/** True for group addresses, broadcast among them. */
export function isMulticastMac(mac: Mac): boolean {
  return (Number.parseInt(mac.charAt(1), 16) & 1) === 1;
}
