import { isDeepStrictEqual } from 'node:util';
import { asBuffer, decode } from './decode.ts';
import { encodeUntyped } from './encode.ts';
import { OpenFlowError } from './model/errors.ts';
import { asFields } from './wire/codec.ts';
import { asBytes } from './wire/scalars.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** A message, or any part of one, as JSON can hold it: 64-bit values as decimal strings, bytes as hex. */
export function toJson(value: unknown): Json {
  if (typeof value === 'bigint') return value.toString();
  if (value instanceof Uint8Array) return asBuffer(value).toString('hex');
  if (Array.isArray(value)) return value.map(toJson);
  if (typeof value !== 'object' || value === null) return value as Json;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, toJson(item)]));
}

function encodesTo(json: Json, bytes: Buffer): boolean {
  try {
    return encodeUntyped(json, false).equals(bytes);
  } catch (error) {
    if (error instanceof OpenFlowError) return false;
    throw error;
  }
}

/**
 * One message's bytes as JSON, from which `jsonToWire` gives the same bytes back. Where the fields do not
 * say everything (padding that is not zero, values under wildcards), `wire` holds the bytes as well.
 */
export function wireToJson(bytes: Uint8Array): Json {
  const json = toJson(decode(bytes)) as Record<string, Json>;
  const buffer = asBuffer(bytes);
  const wire = buffer.subarray(0, buffer.readUInt16BE(2));
  return encodesTo(json, wire) ? json : { ...json, wire: wire.toString('hex') };
}

/** Refuses unknown properties. `wire` counts only while the other fields still say what it says. */
export function jsonToWire(json: unknown): Buffer {
  const { wire, ...message } = asFields(json);
  if (wire === undefined) return encodeUntyped(message, true);
  const original = Buffer.from(asBytes(wire));
  const isUnedited = isDeepStrictEqual(toJson(decode(original)), message);
  return isUnedited ? original.subarray(0, original.readUInt16BE(2)) : encodeUntyped(message, true);
}
