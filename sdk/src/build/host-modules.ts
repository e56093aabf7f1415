/** The modules that the controller supplies at run time, so that no bundle carries a copy. */
export const HOST_MODULES = [
  '@caravan/sdk',
  '@caravan/sdk/openflow',
  'better-sqlite3',
  'cassandra-driver',
  'reflect-metadata',
] as const;

export type HostModule = (typeof HOST_MODULES)[number];
