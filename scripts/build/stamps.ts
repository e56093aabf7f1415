import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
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

/** Runs `build`, which gives the files that it read, and notes them for `isUpToDate`. */
export async function buildAndRecord(
  output: string,
  sources: readonly string[],
  build: () => Promise<readonly string[]>,
): Promise<void> {
  rmSync(stampFile(output), { force: true });
  const started = Date.now();
  // The lock file is among the sources, and stands for every library.
  const own = (await build()).filter((path) => !path.includes('node_modules'));
  const savedMeanwhile = (path: string): boolean => {
    const saved = Math.floor(statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    return saved > started && saved <= Date.now();
  };
  if (own.some(savedMeanwhile)) return;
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
