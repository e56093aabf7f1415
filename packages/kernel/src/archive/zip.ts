import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { crc32, inflateRaw, inflateRawSync } from 'node:zlib';
import AdmZip from 'adm-zip';
import type { ArchiveLimits } from '../contracts/apps.ts';
import { CaravanError } from '../model/errors.ts';
import { Turns } from '../util/turns.ts';
import { type AppFiles, DEFAULT_LIMITS, quote, refusal } from './files.ts';
import { describeApp, isDescriptor } from './layout.ts';
import { checkDescriptorSize } from './manifest.ts';
import { arrange, decodeName, safePath } from './paths.ts';
import { entriesOf, packedDataOf, type ZipEntry } from './zip-directory.ts';

const STORED = 0;
const DEFLATED = 8;
const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;
/** 1 January 1980, the first day that a zip can name. */
const FIXED_TIME = 0x21 << 16;
const MADE_ON_UNIX = 0x0314;
const MIN_CHUNK = 64;
/** Below this, handing an entry to another thread costs more than inflating it. */
const SMALL_ENTRY = 8192;
const NAMES_PER_TURN = 1000;
const NOT_UNPACKED = new Uint8Array();

/** Unpacks an app's zip into memory. Names and sizes are checked first, then that it is an app, then the rest. */
export async function readZip(bytes: Uint8Array, limits: ArchiveLimits = DEFAULT_LIMITS): Promise<AppFiles> {
  if (bytes.length > limits.packedBytes) throw overLimit(`is larger than ${megabytes(limits.packedBytes)}`);
  const zip = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const entries = arrange(await filesAmong(listEntries(zip, limits)));
  // No entry may inflate past the size that it claims, so the claims are a true bound.
  if (entries.reduce((sum, [, { size }]) => sum + size, 0) > limits.unpackedBytes)
    throw overLimit(`unpacks to more than ${megabytes(limits.unpackedBytes)}`);
  // Entries that share their bytes would have those read any number of times.
  if (entries.reduce((sum, [, { packedSize }]) => sum + packedSize, 0) > zip.length)
    throw refusal('damaged-zip', 'The zip is damaged: its entries overlap. Build or copy the zip again.');
  for (const [path, entry] of entries) checkEntry(path, entry);

  const turns = new Turns();
  const files = new Map<string, Uint8Array>(entries.map(([path]) => [path, NOT_UNPACKED]));
  const unpackWhere = async (wanted: (path: string) => boolean): Promise<void> => {
    for (const [path, entry] of entries)
      if (wanted(path)) files.set(path, await unpack(zip, path, entry, turns));
  };
  await unpackWhere(isDescriptor);
  describeApp(files);
  await unpackWhere((path) => !isDescriptor(path));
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

function listEntries(zip: Buffer, limits: ArchiveLimits): ZipEntry[] {
  const entries: ZipEntry[] = [];
  try {
    for (const entry of entriesOf(zip))
      if (entries.push(entry) > limits.entries) throw overLimit(`has more than ${limits.entries} entries`);
    return entries;
  } catch (error) {
    if (error instanceof CaravanError) throw error;
    const what = zip.length === 0 ? 'is empty, and so is not a zip' : 'is not a zip, or is cut off';
    throw refusal('not-a-zip', `The file ${what}. Send the zip that "caravan build" made, as raw bytes.`);
  }
}

/** Checks every name, and gives the entries that are not folders, with their paths. */
async function filesAmong(entries: readonly ZipEntry[]): Promise<[string, ZipEntry][]> {
  const files: [string, ZipEntry][] = [];
  for (const [index, entry] of entries.entries()) {
    const name = decodeName(entry.name);
    const path = safePath(name);
    if ((entry.mode & FILE_TYPE) === SYMBOLIC_LINK)
      throw refusal('link-entry', `The zip entry ${quote(path)} is a symbolic link. Zip the file itself.`);
    if (!/[\\/]$/.test(name)) files.push([path, entry]);
    if ((index + 1) % NAMES_PER_TURN === 0) await nextTurn();
  }
  return files;
}

function checkEntry(path: string, { method, size, encrypted }: ZipEntry): void {
  if (isDescriptor(path)) checkDescriptorSize(path, size);
  if (encrypted || (method !== STORED && method !== DEFLATED)) {
    const problem = encrypted ? 'is encrypted' : `uses compression method ${method}`;
    throw refusal(
      'unsupported-entry',
      `The zip entry ${quote(path)} ${problem}. Zip it with deflate and no password.`,
    );
  }
}

async function unpack(zip: Buffer, path: string, entry: ZipEntry, turns: Turns): Promise<Uint8Array> {
  const { method, size, crc } = entry;
  let problem = 'its checksum is wrong';
  try {
    const packed = packedDataOf(zip, entry);
    const data = method === STORED || packed.length === 0 ? packed : await inflate(packed, size);
    if (data.length !== size) problem = 'its size is not what its header says';
    else if ((await checksumOf(data, turns)) === crc) return data;
  } catch (error) {
    const overflowed = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    problem = overflowed ? 'it is larger than its header says' : 'it cannot be unpacked';
  }
  throw refusal(
    'damaged-zip',
    `The zip entry ${quote(path)} is damaged: ${problem}. Build or copy the zip again.`,
  );
}

function inflate(packed: Buffer, size: number): Buffer | Promise<Buffer> {
  // One chunk holds it all, so that nothing is copied. Memory that a false size asks for is never touched.
  const options = { maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, MIN_CHUNK) };
  return Math.max(size, packed.length) < SMALL_ENTRY
    ? inflateRawSync(packed, options)
    : promisify(inflateRaw)(packed, options);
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

function overLimit(problem: string): Error {
  return refusal(
    'zip-too-large',
    `The zip ${problem}, which is the limit. Leave out what the app does not need.`,
  );
}
