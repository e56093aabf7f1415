const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const COLON_PAIRS = PAIRS.map((pair) => `:${pair}`);
const COLON = 0x3a;

export function readPairs(bytes: Uint8Array, offset: number, count: number): string {
  let text = PAIRS[bytes[offset] ?? 0] as string;
  for (let index = 1; index < count; index++) text += COLON_PAIRS[bytes[offset + index] ?? 0];
  return text;
}

function digit(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -256;
}

/** The canonical form, written without allocating. */
function writeColonPairs(bytes: Uint8Array, offset: number, count: number, text: string): boolean {
  if (text.length !== count * 3 - 1) return false;
  for (let index = 0, at = 0; index < count; index++, at += 3) {
    const byte = digit(text.charCodeAt(at)) * 16 + digit(text.charCodeAt(at + 1));
    if (byte < 0 || (index > 0 && text.charCodeAt(at - 1) !== COLON)) return false;
    bytes[offset + index] = byte;
  }
  return true;
}

/** Writes `count` bytes given as equal hex groups joined by colons, dashes or dots. False if `text` is not that. */
export function writePairs(bytes: Uint8Array, offset: number, count: number, text: string): boolean {
  if (typeof text !== 'string' || text.length > 64) return false;
  if (writeColonPairs(bytes, offset, count, text)) return true;
  const groups = text.trim().split(/[:.-]/);
  const digits = groups.map((group) => (groups.length === count && group ? group.padStart(2, '0') : group));
  const width = (count * 2) / groups.length;
  if (width % 2 !== 0 || digits.some((group) => group.length !== width)) return false;
  return writeColonPairs(bytes, offset, count, digits.join('').replace(/..(?=.)/g, '$&:'));
}
