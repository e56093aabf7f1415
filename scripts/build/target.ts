import { existsSync, readdirSync } from 'node:fs';
import { listFiles } from '../../sdk/src/build/files.ts';

/** One thing that the build makes. Paths are relative to the repository. */
export interface Target {
  /** A file or a folder. It is removed before `build` runs. */
  readonly output: string;
  /** What it is built from, beside the files that `build` reports. */
  readonly sources: readonly string[];
  /** Gives the source files that it read. */
  build(): Promise<readonly string[]>;
}

/** The paths of what a folder holds, without hidden names. */
export function children(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .map((name) => `${folder}/${name}`);
}

export const filesIn = (folder: string): string[] => listFiles(folder).map((path) => `${folder}/${path}`);
