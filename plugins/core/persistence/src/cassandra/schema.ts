import { createHash } from 'node:crypto';
import type { CassandraSettings } from '@caravan/sdk';
import { type Client, errors, types } from 'cassandra-driver';
import { newerFormat } from '../catalogue.ts';

const FORMAT = 1;
const LEVELED = "compaction = {'class': 'LeveledCompactionStrategy'}";
/** As long as Cassandra keeps hints. These tables' rows are short-lived, and harmless if they come back. */
const SHORT_GRACE = 'gc_grace_seconds = 10800';

/**
 * The schema never changes while controllers run: an entity is a set of partitions, not a table. The four
 * tables of rows share their partition key, so all that one row needs is written as one atomic mutation.
 */
const TABLES: Record<string, readonly [columns: string, options: string]> = {
  rows_by_key: [
    'tbl text, bucket int, position text, cell text, PRIMARY KEY ((tbl, bucket), position)',
    LEVELED,
  ],
  rows_by_index: [
    'tbl text, bucket int, idx int, part text, position text, cell text, PRIMARY KEY ((tbl, bucket), idx, part, position)',
    LEVELED,
  ],
  large_rows: ['tbl text, bucket int, key text, body text, PRIMARY KEY ((tbl, bucket), key)', LEVELED],
  claims: [
    'tbl text, bucket int, key text, writer text, claim text, PRIMARY KEY ((tbl, bucket), key, writer)',
    LEVELED,
  ],
  intents: ['id text, part int, parts int, statements text, PRIMARY KEY (id, part)', SHORT_GRACE],
  members: ['team int, name text, run text, PRIMARY KEY (team, name, run)', SHORT_GRACE],
  locks: ['name text PRIMARY KEY, owner text', LEVELED],
  states: ['tbl text PRIMARY KEY, sealed boolean', LEVELED],
  store: ['id int PRIMARY KEY, format int, buckets int', LEVELED],
};

/** Controllers that create a table at the same moment, on different nodes, must agree on its id. */
function idOf(keyspace: string, table: string): string {
  return new types.Uuid(
    createHash('sha256').update(`${keyspace}.${table}`).digest().subarray(0, 16),
  ).toString();
}

async function readStore(client: Client, keyspace: string): Promise<types.Row | undefined> {
  try {
    return (await client.execute(`SELECT format, buckets FROM ${keyspace}.store WHERE id = 0`)).rows[0];
  } catch (error) {
    if (error instanceof errors.ResponseError && error.code === types.responseErrorCodes.invalid)
      return undefined;
    throw error;
  }
}

async function createStore(client: Client, settings: CassandraSettings, datacenter: string): Promise<void> {
  const { keyspace, buckets } = settings;
  const nodes = client.hosts.values().filter((host) => host.datacenter === datacenter).length;
  const known = await client.execute(
    'SELECT keyspace_name FROM system_schema.keyspaces WHERE keyspace_name = ?',
    [keyspace],
  );
  // A role that was given a ready-made keyspace may not even try to create it.
  if (known.rows.length === 0)
    await client.execute(
      `CREATE KEYSPACE IF NOT EXISTS ${keyspace} WITH replication = {'class': 'NetworkTopologyStrategy',
       '${datacenter.replaceAll("'", "''")}': ${settings.replication ?? Math.min(3, nodes)}}`,
    );
  for (const [table, [columns, options]] of Object.entries(TABLES))
    await client.execute(
      `CREATE TABLE IF NOT EXISTS ${keyspace}.${table} (${columns}) WITH ID = '${idOf(keyspace, table)}' AND ${options}`,
    );
  await client.execute(
    `INSERT INTO ${keyspace}.store (id, format, buckets) VALUES (0, ${FORMAT}, ${buckets}) IF NOT EXISTS`,
  );
}

/** Makes the keyspace if need be, and gives the number of buckets that it was made with. */
export async function openSchema(
  client: Client,
  settings: CassandraSettings,
  datacenter: string,
): Promise<number> {
  const store = await readStore(client, settings.keyspace);
  if (!store) {
    await createStore(client, settings, datacenter);
    return openSchema(client, settings, datacenter);
  }
  if (store.format > FORMAT) throw newerFormat(`The keyspace "${settings.keyspace}"`, store.format, FORMAT);
  return store.buckets;
}
