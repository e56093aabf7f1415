import { createHash } from 'node:crypto';
import { type AppFiles, SIGNATURE } from './files.ts';

/** Names an app's contents, however they were zipped. A signature that has been checked stands for all the rest. */
export function digestOf(files: AppFiles): string {
  const hash = createHash('sha256');
  for (const path of files.has(SIGNATURE) ? [SIGNATURE] : [...files.keys()].sort()) {
    const bytes = files.get(path) ?? new Uint8Array();
    hash.update(JSON.stringify([path, bytes.length])).update(bytes);
  }
  return hash.digest('hex');
}
