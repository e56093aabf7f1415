import { writeIpv4, writeIpv6 } from '../address/ip.ts';
import { writeMac } from '../address/mac.ts';
import { PacketError } from '../errors.ts';

export const NO_BYTES = new Uint8Array(0);

export const u8 = (bytes: Uint8Array, at: number): number => bytes[at] ?? 0;
export const u16 = (bytes: Uint8Array, at: number): number => (u8(bytes, at) << 8) | u8(bytes, at + 1);
export const u32 = (bytes: Uint8Array, at: number): number => u16(bytes, at) * 0x10000 + u16(bytes, at + 2);

export function readText(bytes: Uint8Array, encoding: 'utf8' | 'latin1' = 'utf8'): string {
  return Buffer.from(bytes).toString(encoding);
}

export function join(...parts: readonly Uint8Array[]): Buffer {
  return Buffer.concat(parts);
}

export function badLayer(layer: string, problem: string): PacketError {
  return new PacketError('bad-layer', `${layer}: ${problem}`);
}

type BitField = readonly [bits: number, value: number | boolean | undefined];

/** Packs fields, high bit first, and refuses a value that does not fit. One that is undefined is zero. */
export function pack(layer: string, fields: Readonly<Record<string, BitField>>): Uint8Array {
  const bytes: number[] = [];
  let pending = 0;
  let pendingBits = 0;
  for (const [name, [bits, given = 0]] of Object.entries(fields)) {
    const value = typeof given === 'boolean' ? Number(given) : given;
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** bits) {
      throw badLayer(layer, `${name} must be a whole number from 0 to ${2 ** bits - 1}, not ${value}`);
    }
    pending = pending * 2 ** bits + value;
    for (pendingBits += bits; pendingBits >= 8; pendingBits -= 8) {
      const unit = 2 ** (pendingBits - 8);
      bytes.push(Math.floor(pending / unit));
      pending %= unit;
    }
  }
  return Uint8Array.from(bytes);
}

/** Adds zeros until `before` and the bytes together are a multiple of `unit`. */
export function padTo(unit: number, bytes: Uint8Array = NO_BYTES, before = 0): Buffer {
  return join(bytes, new Uint8Array((unit - ((before + bytes.length) % unit)) % unit));
}

function addressBytes(size: number, write: typeof writeMac): (text: string) => Uint8Array {
  return (text) => {
    const bytes = new Uint8Array(size);
    write(bytes, 0, text);
    return bytes;
  };
}

export const macBytes = addressBytes(6, writeMac);
export const ipv4Bytes = addressBytes(4, writeIpv4);
export const ipv6Bytes = addressBytes(16, writeIpv6);

/** A header to build: the fields in `Needed`, and any of the others. */
export type Draft<Header, Needed extends keyof Header> = Pick<Header, Needed> & Partial<Header>;
