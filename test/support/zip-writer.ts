// Writes zips field by field, so that tests can make the forms of other tools, and ones that lie.
import { crc32, deflateRawSync } from 'node:zlib';

export interface ZipEntry {
  readonly name: string | Uint8Array;
  readonly data?: Uint8Array | string;
  /** Default 8, deflate. With any other, the data is stored as it is. */
  readonly method?: number;
  readonly flags?: number;
  /** The Unix file type and permissions. */
  readonly mode?: number;
  /** What the headers say in place of the truth. */
  readonly claims?: { readonly size?: number; readonly packed?: number; readonly crc?: number };
  /** The fields that move to a zip64 extra field. */
  readonly zip64?: readonly Zip64Field[];
}

type Zip64Field = 'size' | 'packed' | 'offset';
type Field = readonly [width: 2 | 4 | 8, value: number];

/** The sizes follow the data, as from a tool that writes to a pipe. */
export const STREAMED = 0x8;
export const ENCRYPTED = 0x1;
const OVERFLOW = 0xffffffff;

const short = (value: number): Field => [2, value];
const long = (value: number): Field => [4, value];
const huge = (value: number): Field => [8, value];

function pack(...fields: Field[]): Buffer {
  const bytes = Buffer.allocUnsafe(fields.reduce((sum, [width]) => sum + width, 0)).fill(0);
  let at = 0;
  for (const [width, value] of fields) {
    bytes.writeUIntLE(value, at, Math.min(width, 6));
    at += width;
  }
  return bytes;
}

function records(entry: ZipEntry, offset: number): { local: Buffer; central: Buffer } {
  const { method = 8, flags = 0, mode = 0o100644, claims = {}, zip64 = [] } = entry;
  const name = Buffer.from(entry.name);
  const data = Buffer.from(entry.data ?? '');
  const body = method === 8 ? deflateRawSync(data, { level: 1 }) : data;
  const crc = claims.crc ?? crc32(data);
  const values = { size: claims.size ?? data.length, packed: claims.packed ?? body.length, offset };
  const moved = (['size', 'packed', 'offset'] as const).filter((field) => zip64.includes(field));
  const field = (which: Zip64Field): Field => long(moved.includes(which) ? OVERFLOW : values[which]);
  const extra = moved.length
    ? pack(short(1), short(8 * moved.length), ...moved.map((which) => huge(values[which])))
    : pack();

  const start = pack(short(45), short(flags), short(method), long(0x21 << 16));
  const sizes = pack(long(crc), field('packed'), field('size'));
  const lengths = pack(short(name.length), short(extra.length));
  const streamed = (flags & STREAMED) !== 0;
  const trailer = streamed ? [pack(long(0x08074b50)), sizes] : [];
  const place = pack(short(0), short(0), short(0), long(mode * 0x10000), field('offset'));
  const header = [pack(long(0x04034b50)), start, streamed ? Buffer.alloc(12) : sizes, lengths];
  return {
    local: Buffer.concat([...header, name, extra, body, ...trailer]),
    central: Buffer.concat([
      pack(long(0x02014b50), short(0x031e)),
      start,
      sizes,
      lengths,
      place,
      name,
      extra,
    ]),
  };
}

export function rawZip(entries: readonly ZipEntry[], comment = ''): Buffer {
  let offset = 0;
  const written = entries.map((entry) => {
    const made = records(entry, offset);
    offset += made.local.length;
    return made;
  });
  const directory = Buffer.concat(written.map(({ central }) => central));
  const count = entries.length;
  const zip64 = entries.some((entry) => entry.zip64);
  const end64 = [
    pack(long(0x06064b50), huge(44), short(45), short(45), long(0), long(0)),
    pack(huge(count), huge(count), huge(directory.length), huge(offset)),
    pack(long(0x07064b50), long(0), huge(offset + directory.length), long(1)),
  ];
  const where = zip64
    ? pack(short(0xffff), short(0xffff), long(OVERFLOW), long(OVERFLOW))
    : pack(short(count), short(count), long(directory.length), long(offset));
  return Buffer.concat([
    ...written.map(({ local }) => local),
    directory,
    ...(zip64 ? end64 : []),
    pack(long(0x06054b50), long(0)),
    where,
    pack(short(comment.length)),
    Buffer.from(comment),
  ]);
}
