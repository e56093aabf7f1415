import { PacketError } from '@caravan/packet';
import { EncodeError } from '../model/errors.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

/** One value in both directions. `write` checks what it is given, since it may come from JSON. */
export interface Codec {
  /** Undefined where the version has no such value. */
  read(reader: Reader): unknown;
  write(writer: Writer, value: unknown): void;
}

export type Fields = Record<string, unknown>;

/** Some properties of an object, in both directions. */
export interface Layout {
  readonly names: readonly string[];
  readInto(reader: Reader, target: Fields): void;
  writeFrom(writer: Writer, source: Fields): void;
}

const NO_FIELDS: Fields = Object.freeze({});

function describe(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value).slice(0, 60);
}

export function expected(what: string, value: unknown): EncodeError {
  return new EncodeError(`Expected ${what}, but got ${describe(value)}`);
}

export function asFields(value: unknown): Fields {
  if (value === undefined) return NO_FIELDS;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw expected('an object', value);
  return value as Fields;
}

const NO_ITEMS: readonly unknown[] = [];

export function asList(value: unknown): readonly unknown[] {
  if (value === undefined) return NO_ITEMS;
  if (!Array.isArray(value)) throw expected('a list', value);
  return value;
}

/** Adds to an error's path on its way out, so that tracking the path costs nothing when all is well. */
export function located(error: unknown, step: string | number): unknown {
  if (error instanceof PacketError) return new EncodeError(error.message, String(step));
  if (!(error instanceof EncodeError)) return error;
  return new EncodeError(error.problem, error.path ? `${step}.${error.path}` : String(step));
}

export function writeAt(step: string | number, codec: Codec, writer: Writer, value: unknown): void {
  try {
    codec.write(writer, value);
  } catch (error) {
    throw located(error, step);
  }
}

export function refuseUnknown(source: Fields, names: readonly string[]): void {
  const stranger = Object.keys(source).find((name) => !names.includes(name));
  if (stranger === undefined) return;
  throw new EncodeError(
    `There is no field ${describe(stranger)}; the fields are ${[...new Set(names)].join(', ')}`,
  );
}
