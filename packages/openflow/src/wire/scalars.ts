import { isUtf8 } from 'node:buffer';
import {
  readDpid,
  readIpv4,
  readIpv6,
  readMac,
  writeDpid,
  writeIpv4,
  writeIpv6,
  writeMac,
} from '@caravan/packet';
import { Port } from '../model/basics.ts';
import { type Codec, expected } from './codec.ts';
import { needs13 } from './history.ts';
import { versioned } from './structures.ts';

export function asUint(value: unknown, max: number): number {
  if (typeof value === 'number' && value >>> 0 === value && value <= max) return value;
  throw expected(`a whole number from 0 to ${max}`, value);
}

function uint(size: number): Codec {
  const max = 2 ** (size * 8) - 1;
  return {
    read: (reader) => reader.uint(size),
    write(writer, value = 0) {
      const start = writer.take(size);
      let rest = asUint(value, max);
      for (let at = start + size - 1; rest !== 0; at--, rest >>>= 8) writer.bytes[at] = rest;
    },
  };
}

export const u8 = uint(1);
export const u16 = uint(2);
export const u24 = uint(3);
export const u32 = uint(4);

export const ALL_64_BITS = 2n ** 64n - 1n;

function asUint64(value: unknown): bigint {
  const isExact =
    Number.isSafeInteger(value) || (typeof value === 'string' && /^(\d{1,20}|0x[\da-f]{1,16})$/i.test(value));
  const number = isExact ? BigInt(value as number | string) : value;
  if (typeof number === 'bigint' && number >= 0n && number <= ALL_64_BITS) return number;
  throw expected('an unsigned 64-bit value (a bigint; in JSON, a string of decimal or 0x digits)', value);
}

export const u64: Codec = {
  read: (reader) => reader.bytes.readBigUInt64BE(reader.take(8)),
  write(writer, value) {
    const at = writer.take(8);
    if (value !== undefined) writer.view.setBigUint64(at, asUint64(value));
  },
};

export function pad(size: number): Codec {
  return { read: (reader) => void reader.take(size), write: (writer) => void writer.take(size) };
}

function address(size: number, read: typeof readMac, write: typeof writeMac): Codec {
  return {
    read: (reader) => read(reader.bytes, reader.take(size)),
    write(writer, value) {
      const at = writer.take(size);
      if (value !== undefined) write(writer.bytes, at, value as string);
    },
  };
}

export const mac = address(6, readMac, writeMac);
export const dpid = address(8, readDpid, writeDpid);
export const ipv4 = address(4, readIpv4, writeIpv4);
export const ipv6 = address(16, readIpv6, writeIpv6);

export function asBytes(value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === 'string' && value.length % 2 === 0 && !/[^\da-f]/i.test(value))
    return Buffer.from(value, 'hex');
  throw expected('bytes (a Uint8Array; in JSON, a string of hex pairs)', value);
}

/** All the bytes up to the end of the enclosing structure. */
export const rest: Codec = {
  read: (reader) => reader.copy(reader.left),
  write(writer, value) {
    if (value === undefined) return;
    const bytes = asBytes(value);
    writer.bytes.set(bytes, writer.take(bytes.length));
  },
};

/** Zero-terminated text in a field of fixed size: UTF-8, or Latin-1 from a switch that writes something else. */
export function text(size: number): Codec {
  return {
    read(reader) {
      const field = reader.bytes.subarray(reader.take(size), reader.at);
      const used = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
      return used.toString(isUtf8(used) ? 'utf8' : 'latin1');
    },
    write(writer, value = '') {
      if (typeof value !== 'string' || value.includes('\0') || Buffer.byteLength(value) > size) {
        throw expected(`text of at most ${size} bytes`, value);
      }
      writer.bytes.write(value, writer.take(size));
    },
  };
}

const MAX_PORT_10 = 0xff00;
const RESERVED_PORT_SHIFT = Port.MAX - MAX_PORT_10;

export const port16: Codec = {
  read(reader) {
    const number = reader.uint(2);
    return number > MAX_PORT_10 ? number + RESERVED_PORT_SHIFT : number;
  },
  write(writer, value = 0) {
    const number = asUint(value, Port.ANY);
    if (number > MAX_PORT_10 && number <= Port.MAX) throw needs13(`Port number ${number}`);
    u16.write(writer, number > Port.MAX ? number - RESERVED_PORT_SHIFT : number);
  },
};

export const port = versioned({ '1.0': port16, '1.3': u32 });
