import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';

// Projects need no install step: the SDK, its compiler and Node's types come from where the tool is installed.
const sdkPackage = createRequire(import.meta.url).resolve('@caravan/sdk/package.json');

export const sdkFolder = dirname(sdkPackage);

export function sdkDependency(name: string): string {
  return dirname(createRequire(sdkPackage).resolve(`${name}/package.json`));
}

/** The source file of each module that the SDK exports, by the name under which it is imported. */
export function sdkModules(): Map<string, string> {
  const { exports } = JSON.parse(readFileSync(sdkPackage, 'utf8')) as { exports: Record<string, string> };
  return new Map(
    Object.entries(exports).map(([path, file]) => [posix.join('@caravan/sdk', path), join(sdkFolder, file)]),
  );
}
