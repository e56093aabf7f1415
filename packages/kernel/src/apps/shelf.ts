import { randomBytes } from 'node:crypto';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { type AppFiles, isClutter } from '../archive/files.ts';
import { describeApp, isDescriptor } from '../archive/layout.ts';
import { CaravanError, messageOf } from '../model/errors.ts';
import type { InlineApp, ShippedApp } from '../options.ts';
import { cannotWrite, syncFolder, writeSynced } from '../util/durable.ts';
import type { Revision, StoredRevision } from './revision.ts';

/** The unpacked revisions on disk, at `<root>/<app id>/<revision>`. Only the journal says which of them count. */
export class Shelf {
  constructor(private readonly root: string) {}

  locate(stored: StoredRevision): Revision {
    return { ...stored, folder: join(this.root, stored.manifest.id, stored.revision), shipped: false };
  }

  async put(files: AppFiles, described: Omit<StoredRevision, 'revision'>): Promise<Revision> {
    const revision = this.locate({ ...described, revision: randomBytes(8).toString('hex') });
    const folders = new Set([dirname(this.root), this.root, dirname(revision.folder)]);
    try {
      for (const [path, bytes] of files) {
        const file = join(revision.folder, path);
        if (!folders.has(dirname(file))) await mkdir(dirname(file), { recursive: true });
        for (let folder = dirname(file); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
        await writeSynced(file, bytes);
      }
      for (const folder of folders) await syncFolder(folder);
    } catch (error) {
      throw cannotWrite(revision.folder, error);
    }
    return revision;
  }

  /** Deletes every other revision: replaced ones, and what a crash or a failed write left. */
  async keepOnly(revisions: readonly Revision[]): Promise<void> {
    const kept = new Set(revisions.flatMap(({ folder }) => [folder, dirname(folder)]));
    const sweep = async (parent: string): Promise<void> => {
      for (const name of await readdir(parent).catch(() => [])) {
        const path = join(parent, name);
        if (!kept.has(path)) await rm(path, { recursive: true, force: true });
        else if (parent === this.root) await sweep(path);
      }
    };
    await sweep(this.root);
  }

  /** The revision that a file or a stack frame lies in. */
  owning(text: string): { appId: string; revision: string } | undefined {
    const start = text.indexOf(this.root + sep);
    const [appId, revision] = start < 0 ? [] : text.slice(start + this.root.length + 1).split(sep);
    return appId && revision ? { appId, revision } : undefined;
  }
}

/** @param wanted the other files are listed, but left empty */
export async function readFolder(
  folder: string,
  wanted = (_path: string): boolean => true,
): Promise<AppFiles> {
  const files = new Map<string, Uint8Array>();
  try {
    for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
      const file = join(entry.parentPath, entry.name);
      const path = relative(folder, file).replaceAll(sep, '/');
      if (entry.isDirectory() || isClutter(path)) continue;
      files.set(path, wanted(path) ? await readFile(file) : new Uint8Array());
    }
  } catch (cause) {
    const message = `Cannot read the app's files: ${messageOf(cause)}. Upload the app again.`;
    throw new CaravanError('failed', 'missing-files', message, { cause });
  }
  return files;
}

export async function shippedRevision(app: ShippedApp | InlineApp): Promise<Revision> {
  if ('folder' in app) {
    const layout = describeApp(await readFolder(app.folder, isDescriptor));
    return { ...layout, revision: `shipped-${layout.manifest.version}`, folder: app.folder, shipped: true };
  }
  const { id, name = id, description = '', version = '1.0.0', components } = app;
  return {
    manifest: {
      id,
      name,
      version,
      vendor: 'Caravan',
      description,
      requires: {},
      order: [],
      aliases: [],
      scoped: false,
    },
    bundles: [{ name: 'main', version, imports: {}, exports: {} }],
    revision: `shipped-${version}`,
    folder: '',
    shipped: true,
    inline: components,
  };
}
