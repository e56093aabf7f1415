import { createRequire } from 'node:module';
import type Database from 'better-sqlite3';
import { SQLITE_PACKAGE } from '../../../../sdk/src/sqlite-package.ts';

export const loadSqlite = (): typeof Database => createRequire(import.meta.url)(SQLITE_PACKAGE);
