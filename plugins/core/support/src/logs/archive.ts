import { type FileHandle, open } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';

/** A zip that holds `<name>.zip`, which holds the files. It is made while it is read. */
export async function logArchive(name: string, paths: readonly string[]): Promise<Readable> {
  const { ZipFile } = await import('yazl');
  const outer = new ZipFile();
  const inner = new ZipFile();
  const output = outer.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  for (const zip of [outer, inner]) zip.on('error', fail);

  // All are opened first, so that a rotation during the download changes nothing.
  const handles: FileHandle[] = [];
  output.once('close', () => void Promise.allSettled(handles.map((handle) => handle.close())));
  try {
    for (const path of paths) {
      const handle = await open(path);
      handles.push(handle);
      const { size, mtime } = await handle.stat();
      if (size === 0) continue;
      const content = handle.createReadStream({ end: size - 1 }).on('error', fail);
      inner.addReadStream(content, basename(path), { mtime });
    }
  } catch (error) {
    output.destroy();
    throw error;
  }
  inner.end();
  outer.addReadStream(inner.outputStream, `${name}.zip`, { compress: false });
  outer.end();
  return output;
}
