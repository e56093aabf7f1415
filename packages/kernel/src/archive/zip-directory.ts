// Reads the list of entries at the end of a zip. adm-zip holds the event loop for most of a second over 20,000 of
// them, and misreads zip64 fields, so it only writes.

const END = 0x06054b50;
const END_BYTES = 22;
const MAX_COMMENT_BYTES = 0xffff;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_LOCATOR_BYTES = 20;
const CENTRAL_HEADER = 0x02014b50;
const CENTRAL_HEADER_BYTES = 46;
const LOCAL_HEADER = 0x04034b50;
const LOCAL_HEADER_BYTES = 30;
const ZIP64_FIELD = 1;
const IN_ZIP64_FIELD = 0xffffffff;

/** What the zip claims of an entry. */
export interface ZipEntry {
  readonly name: Uint8Array;
  readonly method: number;
  readonly encrypted: boolean;
  /** The Unix file type and permissions, or 0. */
  readonly mode: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

/** Gives every entry that is there, whatever count the zip claims. Throws if it is not a whole zip. */
export function* entriesOf(zip: Buffer): Generator<ZipEntry> {
  const { start, length } = findDirectory(zip);
  for (let at = start; at < start + length; ) {
    expectSignature(zip, at, CENTRAL_HEADER);
    const nameAt = at + CENTRAL_HEADER_BYTES;
    const extraAt = nameAt + zip.readUInt16LE(at + 28);
    const commentAt = extraAt + zip.readUInt16LE(at + 30);
    const widen = zip64Reader(zip.subarray(extraAt, commentAt));
    yield {
      name: zip.subarray(nameAt, extraAt),
      encrypted: (zip.readUInt16LE(at + 8) & 1) === 1,
      method: zip.readUInt16LE(at + 10),
      crc: zip.readUInt32LE(at + 16),
      mode: zip.readUInt16LE(at + 40),
      // In the order of the zip64 field.
      size: widen(zip.readUInt32LE(at + 24)),
      packedSize: widen(zip.readUInt32LE(at + 20)),
      offset: widen(zip.readUInt32LE(at + 42)),
    };
    at = commentAt + zip.readUInt16LE(at + 32);
  }
}

export function packedDataOf(zip: Buffer, { offset, packedSize }: ZipEntry): Buffer {
  expectSignature(zip, offset, LOCAL_HEADER);
  const start = offset + LOCAL_HEADER_BYTES + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
  return zip.subarray(start, start + packedSize);
}

function findDirectory(zip: Buffer): { start: number; length: number } {
  let end = zip.length - END_BYTES;
  const earliest = end - MAX_COMMENT_BYTES;
  while (end > earliest && zip.readUInt32LE(end) !== END) end--;
  expectSignature(zip, end, END);
  const locator = end - ZIP64_LOCATOR_BYTES;
  if (locator < 0 || zip.readUInt32LE(locator) !== ZIP64_LOCATOR)
    return { length: zip.readUInt32LE(end + 12), start: zip.readUInt32LE(end + 16) };
  const end64 = readUInt64(zip, locator + 8);
  return { length: readUInt64(zip, end64 + 40), start: readUInt64(zip, end64 + 48) };
}

/** A zip64 field holds only the values that overflowed, one after another. */
function zip64Reader(extra: Buffer): (value: number) => number {
  let taken = 0;
  return (value) => {
    if (value !== IN_ZIP64_FIELD) return value;
    for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
      if (extra.readUInt16LE(at) === ZIP64_FIELD) return readUInt64(extra, at + 4 + 8 * taken++);
    }
    return value;
  };
}

function readUInt64(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function expectSignature(zip: Buffer, at: number, signature: number): void {
  if (zip.readUInt32LE(at) !== signature) throw new Error(`No zip record at byte ${at}`);
}
