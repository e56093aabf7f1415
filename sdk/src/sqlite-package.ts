/**
 * The package that stands for `better-sqlite3` on this Node. From Node 24.19, version 12 aborts the process
 * when a statement is collected between tasks. Version 13 does not, but needs Node 22.
 */
export const SQLITE_PACKAGE: string =
  Number.parseInt(process.versions.node, 10) >= 22 ? 'better-sqlite3-13' : 'better-sqlite3';
