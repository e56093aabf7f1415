import { promisify } from 'node:util';
import { crc32, inflateRaw } from 'node:zlib';
import AdmZip from 'adm-zip';
import type { ArchiveLimits } from '../contracts/apps.ts';
import { CaravanError, messageOf } from '../model/errors.ts';
import { Turns } from '../util/turns.ts';
import { type AppFiles, DEFAULT_LIMITS, quote, refusal } from './files.ts';
import { describeApp, isDescriptor } from './layout.ts';
import { checkDescriptorSize } from './manifest.ts';
import { arrange, decodeName, duplicate, safePath } from './paths.ts';

const STORED = 0;
const DEFLATED = 8;
const IN_ZIP64_FIELD = 0xffffffff;
/** 1 January 1980, the first day that a zip can name. */
const FIXED_TIME = 0x21 << 16;
const MADE_ON_UNIX = 0x0314;
const MIN_CHUNK = 64;
const NOT_UNPACKED = new Uint8Array();

/** Unpacks an app's zip into memory. Names and sizes are checked first, then that it is an app, and only then is the rest inflated. */
export async function readZip(bytes: Uint8Array, limits: ArchiveLimits = DEFAULT_LIMITS): Promise<AppFiles> {
  if (bytes.length > limits.packedBytes) throw overLimit(`is larger than ${megabytes(limits.packedBytes)}`);
  const named = listEntries(bytes, limits).map((entry) => [pathOf(entry), entry] as const);
  const entries = arrange(named.filter(([, entry]) => !entry.isDirectory));
  // No entry may inflate past the size that it claims, so the claims are a true bound.
  if (entries.reduce((sum, [, entry]) => sum + entry.header.size, 0) > limits.unpackedBytes) {
    throw tooLarge(limits);
  }
  for (const [path, entry] of entries) checkEntry(path, entry);
  const turns = new Turns();
  const files = new Map<string, Uint8Array>(entries.map(([path]) => [path, NOT_UNPACKED]));
  for (const [path, entry] of entries)
    if (isDescriptor(path)) files.set(path, await unpack(path, entry, turns));
  describeApp(files);
  for (const [path, entry] of entries)
    if (!isDescriptor(path)) files.set(path, await unpack(path, entry, turns));
  return files;
}

/** The same files always give the same bytes. */
export function writeZip(files: AppFiles): Buffer {
  const zip = new AdmZip({ noSort: true });
  for (const [path, bytes] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const { header } = zip.addFile(path, Buffer.from(bytes), '', 0o644);
    header.timeval = FIXED_TIME;
    header.made = MADE_ON_UNIX;
  }
  return zip.toBuffer();
}

function listEntries(bytes: Uint8Array, limits: ArchiveLimits): AdmZip.IZipEntry[] {
  // adm-zip makes an object for each folder that a name implies. Hiding the slashes keeps that bounded.
  const decoder = {
    efs: true,
    encode: (name: string) => Buffer.from(name),
    decode: (name: Uint8Array) => decodeName(name).replaceAll('/', '\\'),
  };
  try {
    const zip = new AdmZip(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), {
      decoder,
      noSort: true,
    });
    if (zip.getEntryCount() > limits.entries) throw overLimit(`has more than ${limits.entries} entries`);
    return zip.getEntries().map((entry) => correctZip64(entry, limits));
  } catch (error) {
    if (error instanceof CaravanError) throw error;
    const twice = /duplicate[^"]*"(.*)"/is.exec(messageOf(error))?.[1];
    if (twice !== undefined) throw duplicate(quote(twice.replaceAll('\\', '/')));
    const what = bytes.length === 0 ? 'is empty, and so is not a zip' : 'is not a zip, or is cut off';
    throw refusal('not-a-zip', `The file ${what}. Send the zip that "caravan build" made, as raw bytes.`);
  }
}

/** A zip64 field holds only the values that overflowed, but adm-zip reads them at fixed places. */
function correctZip64(entry: AdmZip.IZipEntry, limits: ArchiveLimits): AdmZip.IZipEntry {
  const { extra, header } = entry;
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const end = at + 4 + extra.readUInt16LE(at + 2);
    // It also drops the upper half of each.
    for (let value = at + 4; value + 8 <= end; value += 8)
      if (extra.readUInt32LE(value + 4) > 0) throw tooLarge(limits);
    const last = (back: number): number => Number(extra.readBigUInt64LE(end - 8 * back));
    const offsetMissed = header.offset === IN_ZIP64_FIELD;
    if (offsetMissed) header.offset = last(1);
    if (header.compressedSize === IN_ZIP64_FIELD) header.compressedSize = last(offsetMissed ? 2 : 1);
  }
  return entry;
}

function pathOf(entry: AdmZip.IZipEntry): string {
  const path = safePath(decodeName(entry.rawEntryName));
  const isLink = ((entry.header.attr >>> 16) & 0o170000) === 0o120000;
  if (isLink)
    throw refusal('link-entry', `The zip entry ${quote(path)} is a symbolic link. Zip the file itself.`);
  return path;
}

function checkEntry(path: string, entry: AdmZip.IZipEntry): void {
  const { method, size, encrypted } = entry.header;
  if (isDescriptor(path)) checkDescriptorSize(path, size);
  if (encrypted || (method !== STORED && method !== DEFLATED)) {
    const problem = encrypted ? 'is encrypted' : `uses compression method ${method}`;
    throw refusal(
      'unsupported-entry',
      `The zip entry ${quote(path)} ${problem}. Zip it with deflate and no password.`,
    );
  }
}

async function unpack(path: string, entry: AdmZip.IZipEntry, turns: Turns): Promise<Uint8Array> {
  const { method, size, crc } = entry.header;
  let problem = 'its checksum is wrong';
  try {
    const packed = entry.getCompressedData();
    const data =
      method === STORED || packed.length === 0
        ? packed
        : await promisify(inflateRaw)(packed, {
            maxOutputLength: Math.max(size, 1),
            // One chunk holds it all, so that nothing is copied. Memory that a false size asks for is never touched.
            chunkSize: Math.max(size + 1, MIN_CHUNK),
          });
    if (data.length !== size) problem = 'its size is not what its header says';
    else if ((await checksumOf(data, turns)) === crc) return data;
  } catch (error) {
    problem = error instanceof RangeError ? 'it is larger than its header says' : 'it cannot be unpacked';
  }
  throw refusal(
    'damaged-zip',
    `The zip entry ${quote(path)} is damaged: ${problem}. Build or copy the zip again.`,
  );
}

async function checksumOf(data: Uint8Array, turns: Turns): Promise<number> {
  let sum = 0;
  await turns.through(data, (slice) => {
    sum = crc32(slice, sum);
  });
  return sum;
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toFixed(3))} MB`;
}

function tooLarge({ unpackedBytes }: ArchiveLimits): Error {
  return overLimit(`unpacks to more than ${megabytes(unpackedBytes)}`);
}

function overLimit(problem: string): Error {
  return refusal(
    'zip-too-large',
    `The zip ${problem}, which is the limit. Leave out what the app does not need.`,
  );
}
