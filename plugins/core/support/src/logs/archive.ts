import { type FileHandle, open } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';

/** A zip of the files, made while it is read. */
export async function zipOfFiles(paths: readonly string[]): Promise<Readable> {
  const { ZipFile } = await import('yazl');
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);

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
      zip.addReadStream(content, basename(path), { mtime });
    }
  } catch (error) {
    output.destroy();
    throw error;
  }
  zip.end();
  return output;
}

/** A zip of streams and texts by name, made while it is read. */
export async function zipOfParts(parts: ReadonlyMap<string, Readable | string>): Promise<Readable> {
  const { ZipFile } = await import('yazl');
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);
  for (const [name, part] of parts) {
    if (typeof part === 'string') zip.addBuffer(Buffer.from(part), name);
    else {
      output.once('close', () => part.destroy());
      zip.addReadStream(part.on('error', fail), name, { compress: false });
    }
  }
  zip.end();
  return output;
}
