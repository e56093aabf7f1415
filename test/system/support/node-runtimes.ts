import { join } from 'node:path';
import { npmFolder, type PackageSet } from './needs.ts';

const PACKAGE = `node-${process.platform}-${process.arch}`;

/** The oldest and the newest supported Node, from the npm packages that carry their binaries and headers. */
export const NODE_20: PackageSet = { name: 'node-20', packages: [`${PACKAGE}@20.20.2`] };
export const NODE_24: PackageSet = { name: 'node-24', packages: [`${PACKAGE}@24.21.0`] };

/** The folder that holds `bin/node` and `include/`. */
export function nodeHome(runtime: PackageSet): string {
  return join(npmFolder(runtime), PACKAGE);
}
