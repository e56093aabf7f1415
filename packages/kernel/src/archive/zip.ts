import { promisify } from 'node:util';
import { crc32, inflateRaw } from 'node:zlib';
import AdmZip from 'adm-zip';
import type { ArchiveLimits } from '../contracts/apps.ts';
import { CaravanError, messageOf } from '../model/errors.ts';
import { type AppFiles, DEFAULT_LIMITS, quote, refusal } from './files.ts';
import { arrange, duplicate, safePath } from './paths.ts';

const STORED = 0;
const DEFLATED = 8;
const IN_ZIP64_FIELD = 0xffffffff;
/** 1 January 1980, the first day that a zip can name. */
const FIXED_TIME = 0x21 << 16;
const MADE_ON_UNIX = 0x0314;

/** Unpacks an app's zip into memory. Names and sizes are checked before anything is inflated. */
export async function readZip(bytes: Uint8Array, limits: ArchiveLimits = DEFAULT_LIMITS): Promise<AppFiles> {
  if (bytes.length > limits.packedBytes) throw overLimit(`is larger than ${megabytes(limits.packedBytes)}`);
  const named = listEntries(bytes, limits).map((entry) => [pathOf(entry), entry] as const);
  const entries = arrange(named.filter(([, entry]) => !entry.isDirectory));
  // No entry may inflate past the size that it claims, so the claims are a true bound.
  if (entries.reduce((sum, [, entry]) => sum + entry.header.size, 0) > limits.unpackedBytes) {
    throw overLimit(`unpacks to more than ${megabytes(limits.unpackedBytes)}`);
  }
  const files = new Map<string, Uint8Array>();
  for (const [path, entry] of entries) files.set(path, await unpack(path, entry));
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
    decode: (name: Uint8Array) => Buffer.from(name).toString().replaceAll('/', '\\'),
  };
  try {
    const zip = new AdmZip(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), {
      decoder,
      noSort: true,
    });
    if (zip.getEntryCount() > limits.entries) throw overLimit(`has more than ${limits.entries} entries`);
    return zip.getEntries().map(correctZip64);
  } catch (error) {
    if (error instanceof CaravanError) throw error;
    const twice = /duplicate[^"]*"(.*)"/is.exec(messageOf(error))?.[1];
    if (twice !== undefined) throw duplicate(quote(twice.replaceAll('\\', '/')));
    const what = bytes.length === 0 ? 'is empty, and so is not a zip' : 'is not a zip, or is cut off';
    throw refusal('not-a-zip', `The file ${what}. Send the zip that "caravan build" made, as raw bytes.`);
  }
}

/** A zip64 field holds only the values that overflowed, but adm-zip reads them at fixed places. */
function correctZip64(entry: AdmZip.IZipEntry): AdmZip.IZipEntry {
  const { extra, header } = entry;
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const end = at + 4 + extra.readUInt16LE(at + 2);
    const last = (back: number): number => Number(extra.readBigUInt64LE(end - 8 * back));
    const offsetMissed = header.offset === IN_ZIP64_FIELD;
    if (offsetMissed) header.offset = last(1);
    if (header.compressedSize === IN_ZIP64_FIELD) header.compressedSize = last(offsetMissed ? 2 : 1);
  }
  return entry;
}

function pathOf(entry: AdmZip.IZipEntry): string {
  const path = safePath(entry.rawEntryName.toString());
  const isLink = ((entry.header.attr >>> 16) & 0o170000) === 0o120000;
  if (isLink)
    throw refusal('link-entry', `The zip entry ${quote(path)} is a symbolic link. Zip the file itself.`);
  return path;
}

async function unpack(path: string, entry: AdmZip.IZipEntry): Promise<Uint8Array> {
  const { method, size, crc, encrypted } = entry.header;
  if (encrypted || (method !== STORED && method !== DEFLATED)) {
    const problem = encrypted ? 'is encrypted' : `uses compression method ${method}`;
    throw refusal(
      'unsupported-entry',
      `The zip entry ${quote(path)} ${problem}. Zip it with deflate and no password.`,
    );
  }
  let problem = 'its checksum is wrong';
  try {
    const packed = entry.getCompressedData();
    const data =
      method === STORED || packed.length === 0
        ? packed
        : await promisify(inflateRaw)(packed, {
            maxOutputLength: Math.max(size, 1),
            chunkSize: chunkFor(size),
          });
    if (data.length !== size) problem = 'its size is not what its header says';
    else if (crc32(data) === crc) return data;
  } catch (error) {
    problem = error instanceof RangeError ? 'it is larger than its header says' : 'it cannot be unpacked';
  }
  throw refusal(
    'damaged-zip',
    `The zip entry ${quote(path)} is damaged: ${problem}. Build or copy the zip again.`,
  );
}

function chunkFor(size: number): number {
  return Math.min(Math.max(size, 64), 2 ** 20);
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toFixed(3))} MB`;
}

function overLimit(problem: string): Error {
  return refusal(
    'zip-too-large',
    `The zip ${problem}, which is the limit. Leave out what the app does not need.`,
  );
}
