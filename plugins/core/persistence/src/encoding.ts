// Values become text whose UTF-8 order is their own order, so that every back end sorts alike.

export type Scalar = string | number | boolean;

const double = Buffer.alloc(8);
const LONE_SURROGATE = /\p{Surrogate}/u;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that need escaping
const RESERVED = /[\x00-\x02]/g;
const END_OF_TEXT = '\x01';
const ABSENT = 'a';

/** Every encoded value starts with the tag of its type. */
export function tagOf(value: Scalar): string {
  return (typeof value).charAt(0);
}

export function isScalar(value: unknown): value is Scalar {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

function encodeNumber(value: number): string {
  double.writeDoubleBE(Math.abs(value));
  if (value < 0) for (let at = 0; at < 8; at++) double[at] = ~(double[at] as number);
  double[0] = (double[0] as number) ^ 0x80;
  return double.toString('hex');
}

export function encodeKey(key: Scalar): string {
  return typeof key === 'number' ? encodeNumber(key) : String(key);
}

/** What the encoding of every text that starts with `prefix` starts with. */
export function encodePrefix(prefix: string): string {
  return `s${prefix.replace(RESERVED, (found) => `\x02${String.fromCharCode(found.charCodeAt(0) + 2)}`)}`;
}

/** No result is the start of another, so they can be joined. An absent value sorts first. */
export function encodeValue(value: Scalar | undefined): string {
  if (value === undefined) return ABSENT;
  if (typeof value === 'string') return encodePrefix(value) + END_OF_TEXT;
  return tagOf(value) + (typeof value === 'number' ? encodeNumber(value) : Number(value));
}

/** The first text after `text`. */
export function justAfter(text: string): string {
  return `${text}\0`;
}

/** The first text after all that start with `prefix`; undefined if there is none. */
export function afterAll(prefix: string): string | undefined {
  const characters = [...prefix];
  for (let last = characters.pop(); last !== undefined; last = characters.pop()) {
    const point = last.codePointAt(0) as number;
    if (point < 0x10ffff)
      return characters.join('') + String.fromCodePoint(point === 0xd7ff ? 0xe000 : point + 1);
  }
  return undefined;
}

/** UTF-8 order. JavaScript's own differs: it puts surrogate pairs before U+E000 to U+FFFF. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++)
    if (a.charCodeAt(at) !== b.charCodeAt(at))
      return (a.codePointAt(at) as number) - (b.codePointAt(at) as number);
  return a.length - b.length;
}
