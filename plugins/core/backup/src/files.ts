import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CaravanError } from '@caravan/sdk';

export interface Digest {
  readonly bytes: number;
  readonly sha256: string;
}

type Chunks = AsyncIterable<Buffer>;

/** Measures the chunks that pass through it. */
export class Meter {
  readonly #hash = createHash('sha256');
  #bytes = 0;

  async *watch(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      this.#hash.update(chunk);
      this.#bytes += chunk.length;
      yield chunk;
    }
  }

  digest(): Digest {
    return { bytes: this.#bytes, sha256: this.#hash.digest('hex') };
  }
}

/** Resolves once the bytes are on disk. */
export async function save(path: string, chunks: Chunks, signal?: AbortSignal): Promise<void> {
  await pipeline(chunks, createWriteStream(path, { mode: 0o600, flush: true }), { signal });
}

export function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true });
}

export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

/** A rename that survives a power cut. */
export async function commit(from: string, to: string): Promise<void> {
  await rename(from, to);
  await syncFolder(dirname(to));
}

export async function saveJson(path: string, value: unknown): Promise<void> {
  await writeFile(`${path}.new`, JSON.stringify(value), { mode: 0o600, flush: true });
  await commit(`${path}.new`, path);
}

export function ifMissing<T>(fallback: T): (error: NodeJS.ErrnoException) => T {
  return (error) => {
    if (error.code !== 'ENOENT') throw error;
    return fallback;
  };
}

/** The files below a folder, as relative paths with slashes. A missing folder has none. */
export async function filesIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true }).catch(ifMissing([]));
  return entries
    .filter((entry) => !entry.isDirectory())
    .map((entry) => {
      const path = join(entry.parentPath, entry.name);
      if (!entry.isFile())
        throw new CaravanError(
          'invalid',
          'backup-not-a-file',
          `${path} is a link or a device. Only plain files can be backed up.`,
        );
      return relative(folder, path).replaceAll(sep, '/');
    });
}
