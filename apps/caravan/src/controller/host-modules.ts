import { createRequire } from 'node:module';
import * as sdk from '@caravan/sdk';
import type { HostModule } from '@caravan/sdk/build';
import * as openflow from '@caravan/sdk/openflow';
import { loadSqlite } from './sqlite.ts';

/** A bundled namespace has a getter for each export, and bundles read them on the packet path. */
const plain = (namespace: object): object => Object.freeze({ ...namespace });

/** What the build tool leaves out of every bundle. */
export const hostModules: Record<HostModule, () => unknown> = {
  '@caravan/sdk': () => plain(sdk),
  '@caravan/sdk/openflow': () => plain(openflow),
  'better-sqlite3': loadSqlite,
  'cassandra-driver': () => createRequire(import.meta.url)('cassandra-driver'),
  // It patches the global Reflect, and each further copy would register itself there for good.
  'reflect-metadata': () => createRequire(import.meta.url)('reflect-metadata'),
};
