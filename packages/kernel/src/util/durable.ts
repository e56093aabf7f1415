import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CaravanError, messageOf } from '../model/errors.ts';

export async function writeSynced(path: string, data: Uint8Array | string): Promise<void> {
  const file = await open(path, 'w');
  try {
    await file.writeFile(data);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Makes the folder's list of names survive a power cut. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

export function cannotWrite(path: string, cause: unknown): CaravanError {
  const message = `Cannot write ${path}: ${messageOf(cause)}. Check the free space and the folder's permissions.`;
  return new CaravanError('unavailable', 'cannot-write', message, { cause });
}

/** A versioned list in a JSON file that is replaced whole, so a crash leaves the old one or the new one. */
export class DurableList<Item> {
  constructor(
    private readonly path: string,
    private readonly format: number,
  ) {}

  /** Undefined if it was never saved. */
  async load(): Promise<Item[] | undefined> {
    let stored: { format?: unknown; items?: unknown } | null;
    try {
      stored = JSON.parse(await readFile(this.path, 'utf8'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw this.#unreadable(`${messageOf(error)}. Restore it from a backup`);
    }
    if (typeof stored?.format === 'number' && stored.format > this.format) {
      throw this.#unreadable(`it has format ${stored.format}. Use the newer Caravan that wrote it`);
    }
    if (stored?.format !== this.format || !Array.isArray(stored.items)) {
      throw this.#unreadable('it is damaged. Restore it from a backup');
    }
    return stored.items;
  }

  async save(items: readonly Item[]): Promise<void> {
    const draft = `${this.path}.new`;
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await writeSynced(draft, `${JSON.stringify({ format: this.format, items }, null, 2)}\n`);
      await rename(draft, this.path);
      await syncFolder(dirname(this.path));
    } catch (error) {
      throw cannotWrite(this.path, error);
    }
  }

  #unreadable(problem: string): CaravanError {
    return new CaravanError('failed', 'unreadable-state', `Cannot read ${this.path}: ${problem}.`);
  }
}
