import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { KernelOptions, ShippedApp } from '@caravan/kernel';
import { CaravanError } from '@caravan/kernel/model';
import { SQLITE_PACKAGE } from '../sqlite-package.ts';

interface Platform {
  readonly apps: readonly ShippedApp[];
  readonly hostModules: KernelOptions['hostModules'];
}

/** The build puts the list beside the compiled harness. The second place is for the harness run from source. */
const LISTS = ['./shipped-apps.json', '../../../apps/caravan/dist/testing/shipped-apps.json'];

/** The plugins of the installation that this harness belongs to, and the libraries that it gives them. */
export function shippedPlatform(without: readonly string[]): Platform {
  const list = LISTS.map((path) => fileURLToPath(new URL(path, import.meta.url))).find(existsSync);
  if (!list)
    throw new CaravanError('failed', 'not-built', 'The shipped plugins are not built. Run "npm run build".');
  const shipped = JSON.parse(readFileSync(list, 'utf8')) as { id: string; essential?: boolean }[];
  const ids = shipped.map(({ id }) => id);
  const unknown = without.find((id) => !ids.includes(id));
  if (unknown !== undefined) {
    const message = `"without" names ${unknown}, which is not shipped. Choose from: ${ids.join(', ')}.`;
    throw new CaravanError('invalid', 'unknown-app', message);
  }
  const load = createRequire(list);
  return {
    apps: shipped
      .filter(({ id }) => !without.includes(id))
      .map(({ id, essential }) => ({ folder: join(list, '../../apps', id), essential })),
    hostModules: Object.fromEntries(
      ['better-sqlite3', 'cassandra-driver', 'reflect-metadata'].map((name) => [
        name,
        () => load(name === 'better-sqlite3' ? SQLITE_PACKAGE : name),
      ]),
    ),
  };
}
