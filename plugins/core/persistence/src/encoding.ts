// Values become text whose UTF-8 order is their own order, so that every back end sorts alike.

export type Scalar = string | number | boolean;

const double = new DataView(new ArrayBuffer(8));
const SIGN = 1 << 31;
const HEX = '0123456789abcdef';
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
  // Node 20 has this method, though it came after the language version that we compile for.
  return (text as string & { isWellFormed(): boolean }).isWellFormed();
}

/** The double's bits in hex, with the sign turned round and a negative number's other bits too. */
function encodeNumber(value: number): string {
  double.setFloat64(0, Math.abs(value));
  const flip = value < 0 ? -1 : 0;
  return hex(double.getInt32(0) ^ flip ^ SIGN) + hex(double.getInt32(4) ^ flip);
}

const digit = (word: number, shift: number): number => HEX.charCodeAt((word >>> shift) & 15);

function hex(word: number): string {
  return String.fromCharCode(
    digit(word, 28),
    digit(word, 24),
    digit(word, 20),
    digit(word, 16),
    digit(word, 12),
    digit(word, 8),
    digit(word, 4),
    digit(word, 0),
  );
}

export function encodeKey(key: Scalar): string {
  return typeof key === 'number' ? encodeNumber(key) : String(key);
}

/** What the encoding of every text that starts with `prefix` starts with. */
export function encodePrefix(prefix: string): string {
  if (prefix.search(RESERVED) < 0) return `s${prefix}`;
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
