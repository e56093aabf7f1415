import { mkdir, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { CaravanError, messageOf } from '@caravan/sdk';
import { Value } from '@sinclair/typebox/value';
import { type Entry, type Options, open, type ZipFile } from 'yauzl';
import { Meter, save, syncFolder } from './files.ts';
import { damaged, FORMAT, isAllowedPath, LIMITS, MANIFEST, Manifest, newer, STORE } from './format.ts';

export interface ReadOptions {
  /** The version of this Caravan. */
  readonly caravan: string;
  /** A folder to unpack into. Without one, the backup is only checked. */
  readonly into?: string;
  readonly signal?: AbortSignal;
  progress?(bytes: number, total: number): void;
}

const openZip = promisify<string, Options, ZipFile>(open);

function entriesOf(zip: ZipFile): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  return new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', () => resolve(entries));
    zip.on('entry', (entry: Entry) => {
      if (entries.has(entry.fileName)) return reject(new Error(`${entry.fileName} is there twice`));
      if (entries.size > LIMITS.files) return reject(new Error(`it has over ${LIMITS.files} files`));
      // Zip tools add entries for folders.
      if (!entry.fileName.endsWith('/')) entries.set(entry.fileName, entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

async function* chunksOf(zip: ZipFile, entry: Entry): AsyncIterable<Buffer> {
  try {
    yield* await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  } catch (error) {
    throw damaged(`${entry.fileName} cannot be unpacked (${messageOf(error)})`, error);
  }
}

/** A later minor version may hold data that this one's own apps cannot read. */
function isNewer(theirs: string, ours: string): boolean {
  const [a, b] = [theirs, ours].map((version) => version.split('.', 2).join('.')) as [string, string];
  return a.localeCompare(b, 'en', { numeric: true }) > 0;
}

async function manifestOf(zip: ZipFile, entry: Entry | undefined, caravan: string): Promise<Manifest> {
  if (!entry)
    throw new CaravanError(
      'invalid',
      'backup-damaged',
      `This zip is not a Caravan backup: it has no ${MANIFEST}. Nothing was changed.`,
    );
  if (entry.uncompressedSize > LIMITS.manifestBytes) throw damaged(`${MANIFEST} is too large`);
  const json = await text(chunksOf(zip, entry));
  let manifest: { format?: unknown } | null;
  try {
    manifest = JSON.parse(json);
  } catch (error) {
    throw damaged(`${MANIFEST} is not JSON`, error);
  }
  if (typeof manifest?.format === 'number' && manifest.format > FORMAT)
    throw newer(`has format ${manifest.format}, and this Caravan knows format ${FORMAT}`);
  if (!Value.Check(Manifest, manifest)) throw damaged(`${MANIFEST} is malformed`);
  if (isNewer(manifest.caravan, caravan))
    throw newer(`is from Caravan ${manifest.caravan}, and this is ${caravan}`);
  return manifest;
}

function checkList({ files }: Manifest, entries: Map<string, Entry>): void {
  const unlisted = new Set(entries.keys());
  unlisted.delete(MANIFEST);
  if (!unlisted.has(STORE)) throw damaged(`${STORE} is missing`);
  for (const { path, bytes } of files) {
    if (!isAllowedPath(path)) throw damaged(`${JSON.stringify(path)} has no place in a backup`);
    if (!unlisted.delete(path)) throw damaged(`${path} is missing`);
    if (entries.get(path)?.uncompressedSize !== bytes) throw damaged(`${path} has the wrong size`);
  }
  for (const path of unlisted) throw damaged(`${JSON.stringify(path)} is not in its list of files`);
}

async function checkRoom(folder: string, bytes: number): Promise<void> {
  const { bavail, bsize } = await statfs(folder);
  if (bavail * bsize < bytes)
    throw new CaravanError(
      'unavailable',
      'backup-no-room',
      `Unpacking this backup takes ${Math.ceil(bytes / 2 ** 20)} MiB, more than ${folder} has free. Nothing was changed.`,
    );
}

/** Checks every byte of a backup against its list of digests, and unpacks it if asked to. */
export async function readArchive(
  file: string,
  { caravan, into, signal, progress }: ReadOptions,
): Promise<Manifest> {
  const unreadable = (error: unknown): never => {
    throw damaged(`it cannot be read as a zip (${messageOf(error).replace(/\.$/, '')})`, error);
  };
  const zip = await openZip(file, { lazyEntries: true, autoClose: false }).catch(unreadable);
  try {
    const entries = await entriesOf(zip).catch(unreadable);
    const manifest = await manifestOf(zip, entries.get(MANIFEST), caravan);
    checkList(manifest, entries);
    const total = manifest.files.reduce((sum, { bytes }) => sum + bytes, 0);
    await checkRoom(dirname(file), total);
    let done = 0;
    async function* reported(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
      for await (const chunk of chunks) {
        signal?.throwIfAborted();
        done += chunk.length;
        progress?.(done, total);
        yield chunk;
      }
    }
    const folders = new Set<string>();
    for (const { path, sha256 } of manifest.files) {
      const meter = new Meter();
      const chunks = meter.watch(reported(chunksOf(zip, entries.get(path) as Entry)));
      if (into) {
        await mkdir(dirname(join(into, path)), { recursive: true, mode: 0o700 });
        for (let folder = path; folder !== '.'; folders.add(join(into, folder))) folder = dirname(folder);
        await save(join(into, path), chunks);
      } else for await (const _ of chunks);
      if (meter.digest().sha256 !== sha256) throw damaged(`${path} does not match its checksum`);
    }
    for (const folder of folders) await syncFolder(folder);
    return manifest;
  } finally {
    zip.close();
  }
}
