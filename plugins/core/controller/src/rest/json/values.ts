import { messageOf, Port, parseIpv4, parseIpv6, parseMac, prefixToMask } from '@caravan/sdk';
import { badValue, expected, suggestion } from './refusals.ts';
import { normalWord, type Read } from './structure.ts';

/** How one kind of value is spelt in JSON. `read` accepts all that `write` gives, and more. */
export interface Form<T> {
  readonly read: Read<T>;
  write(value: T): unknown;
}

// A leading zero is refused, since "0800" is more likely meant as hex than as eight hundred.
const NUMERAL = /^(0|[1-9]\d{0,19}|0x0{0,16}[\da-f]{1,16})$/i;

export const hexText = (value: number | bigint): string => `0x${value.toString(16)}`;

function wholeNumber(json: unknown): bigint | undefined {
  if (typeof json === 'number') return Number.isSafeInteger(json) && json >= 0 ? BigInt(json) : undefined;
  return typeof json === 'string' && NUMERAL.test(json.trim()) ? BigInt(json.trim()) : undefined;
}

function readBetween(min: bigint, max: bigint, json: unknown, path: string): bigint {
  const value = wholeNumber(json);
  if (value !== undefined && value >= min && value <= max) return value;
  throw badValue(path, expected(`a whole number from ${min} to ${max}, in decimal or as "0x" and hex`, json));
}

export function between(min: number, max: number): Form<number> {
  return {
    read: (json, path) => Number(readBetween(BigInt(min), BigInt(max), json, path)),
    write: (value) => value,
  };
}

export const uint = (bits: number): Form<number> => between(0, 2 ** bits - 1);
export const hex = (bits: number): Form<number> => ({ ...uint(bits), write: hexText });
export const hex64: Form<bigint> = {
  read: (json, path) => readBetween(0n, 2n ** 64n - 1n, json, path),
  write: hexText,
};

/** A number that may have a name. Where it has several, the first is written. */
export function named(names: Readonly<Record<string, number>>, unnamed: Form<number>): Form<number> {
  const entries = Object.entries(names);
  const byName = new Map(entries.map(([name, value]) => [normalWord(name), value]));
  const byValue = new Map(entries.toReversed().map(([name, value]) => [value, name]));
  return {
    read(json, path) {
      if (typeof json !== 'string' || !/^\s*[a-z]/i.test(json)) return unnamed.read(json, path);
      const value = byName.get(normalWord(json));
      if (value !== undefined) return value;
      const hint = suggestion(normalWord(json), [...byName.keys()]);
      throw badValue(path, `${expected('a number or a known name', json)} ${hint}`);
    },
    write: (value) => byValue.get(value) ?? unnamed.write(value),
  };
}

export function word<const Word extends string>(...words: Word[]): Read<Word> {
  return (json, path) => {
    const given = typeof json === 'string' ? normalWord(json) : '';
    const found = words.find((each) => each === given);
    if (found) return found;
    throw badValue(path, `${expected(`one of ${words.join(', ')}`, json)} ${suggestion(given, words)}`);
  };
}

/** A switch may report a code that the spec has no word for, and what is listed must be accepted back. */
export function wordOrCode<const Word extends string>(bits: number, ...words: Word[]): Read<Word | number> {
  return (json, path) => (wholeNumber(json) === undefined ? word(...words) : uint(bits).read)(json, path);
}

export const truth: Read<boolean> = (json, path) => {
  const text = typeof json === 'object' ? '' : normalWord(String(json));
  if (text === 'true' || text === '1') return true;
  if (text === 'false' || text === '0') return false;
  throw badValue(path, expected('true or false', json));
};

function address(what: string, parse: (text: string) => string): Form<string> {
  return {
    read(json, path) {
      if (typeof json !== 'string' || json.length > 64) throw badValue(path, expected(what, json));
      try {
        return parse(json.trim());
      } catch (error) {
        throw badValue(path, messageOf(error));
      }
    },
    write: (value) => value,
  };
}

export const mac = address('a MAC address', parseMac);
export const ipv4 = address('an IPv4 address', parseIpv4);
export const ipv6 = address('an IPv6 address', parseIpv6);

/** An address, or the length of a prefix. */
export function ipMask(family: 4 | 6): Form<string> {
  const [form, width] = family === 4 ? [ipv4, 32] : [ipv6, 128];
  return {
    ...form,
    read: (json, path) =>
      wholeNumber(json) === undefined
        ? form.read(json, path)
        : prefixToMask(between(0, width).read(json, path), family),
  };
}

export const bytes: Form<Uint8Array> = {
  read(json, path) {
    const digits = typeof json === 'string' ? json.trim().replace(/^0x|[\s:]/gi, '') : '?';
    if (digits.length % 2 === 0 && !/[^\da-f]/i.test(digits)) return Buffer.from(digits, 'hex');
    throw badValue(path, expected('bytes as pairs of hex digits', json));
  },
  write: (value) => `0x${Buffer.from(value).toString('hex')}`,
};

const { MAX: _, ...RESERVED_PORTS } = Port;
export const port = named(RESERVED_PORTS, uint(32));

export const ethType = named(
  {
    ipv4: 0x0800,
    ip: 0x0800,
    arp: 0x0806,
    rarp: 0x8035,
    vlan: 0x8100,
    snmp: 0x814c,
    ipv6: 0x86dd,
    mpls_u: 0x8847,
    mpls_m: 0x8848,
    prv_brdg: 0x88a8,
    lldp: 0x88cc,
    pbb: 0x88e7,
    bddp: 0x8999,
  },
  hex(16),
);
