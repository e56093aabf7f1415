import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from '../support/command.ts';
import { NODE_20, NODE_24 } from '../support/node-runtimes.ts';

export const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));
/** Outlives a run: SQLite's binaries, and what npm and pnpm have downloaded. */
export const CACHE = join(CHECKOUT, '.cache/packaging');
export const RUNTIMES = [NODE_20, NODE_24];

/** The folder of the machine's npm, which runs on any of the runtimes. */
export async function npmHome(): Promise<string> {
  const script = await run(['sh', '-c', 'readlink -f "$(command -v npm)"']);
  return join(script.trim(), '../..');
}
