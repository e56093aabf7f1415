import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

interface Stamp {
  readonly inputs: readonly string[];
  readonly digest: string;
}

const stampFile = (output: string): string => `.cache/build/${encodeURIComponent(output)}.json`;

/** Whether `output` is there and none of the files that it was built from has changed, come or gone. */
export function isUpToDate(output: string, sources: readonly string[]): boolean {
  if (!existsSync(output)) return false;
  try {
    const { inputs, digest } = JSON.parse(readFileSync(stampFile(output), 'utf8')) as Stamp;
    return digest === digestOf([output, ...sources, ...inputs]);
  } catch {
    return false;
  }
}

/** @param inputs the files that the compiler found by following imports */
export function recordBuild(output: string, sources: readonly string[], inputs: readonly string[]): void {
  // The lock file is among the sources, and stands for every library.
  const own = inputs.filter((path) => !path.includes('node_modules'));
  const stamp: Stamp = { inputs: own, digest: digestOf([output, ...sources, ...own]) };
  mkdirSync(dirname(stampFile(output)), { recursive: true });
  writeFileSync(stampFile(output), JSON.stringify(stamp));
}

function digestOf(paths: readonly string[]): string {
  const hash = createHash('sha256');
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    hash.update(`${path} ${stats?.size} ${stats?.mtimeMs}\n`);
  }
  return hash.digest('hex');
}
