import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Loads the default export of `<folder>/<name>/<file>` for each name, or for every such folder if none is given. */
export async function loadCatalog<T>(folder: string, file: string, names: string[]): Promise<Map<string, T>> {
  const known = readdirSync(folder).filter(
    (name) => name !== 'support' && existsSync(join(folder, name, file)),
  );
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`There is no "${unknown}". Choose from: ${known.join(', ')}.`);
  const entries = new Map<string, T>();
  for (const name of names.length > 0 ? names : known) {
    entries.set(name, (await import(pathToFileURL(join(folder, name, file)).href)).default);
  }
  return entries;
}

/** Runs a script's main function: its answer sets the exit code, and an error is shown without a stack. */
export async function runMain(main: () => Promise<boolean>): Promise<void> {
  try {
    process.exitCode = (await main()) ? 0 : 1;
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
