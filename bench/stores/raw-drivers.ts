// What one would write by hand for this one entity, with the same durability and the same two queries.
import { createRequire } from 'node:module';
import type { CassandraSettings } from '@caravan/sdk';
import { createClient } from '../../plugins/core/persistence/src/cassandra/connection.ts';
import { type Alert, PAGE_ROWS, type Subject } from './subject.ts';

const require = createRequire(new URL('../../plugins/core/persistence/', import.meta.url));

export function rawSqlite(path: string): Subject {
  const db = new (require('better-sqlite3'))(path);
  db.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    CREATE TABLE alert (id TEXT PRIMARY KEY, topic TEXT, time REAL, body TEXT);
    CREATE INDEX by_topic ON alert (topic, time, id)`);
  const insert = db.prepare('INSERT OR REPLACE INTO alert VALUES (?, ?, ?, ?)');
  const one = db.prepare('SELECT body FROM alert WHERE id = ?').pluck();
  const many = db
    .prepare(`SELECT body FROM alert WHERE topic = ? AND time >= ? ORDER BY time, id LIMIT ${PAGE_ROWS}`)
    .pluck();
  const put = (row: Alert): void => void insert.run(row.id, row.topic, row.time, JSON.stringify(row));
  return {
    put,
    batch: db.transaction((rows: Alert[]) => rows.forEach(put)),
    get: (id) => JSON.parse(one.get(id)),
    page: (topic, from) => many.all(topic, from).map((body: string) => JSON.parse(body)),
    close: () => db.close(),
  };
}

/** A table for each query, with a topic spread over as many buckets as the DAO's, and a logged batch to keep them alike. */
export async function rawCassandra(settings: CassandraSettings): Promise<Subject> {
  const client = await createClient(settings);
  const [byId, byTopic] = [`${settings.keyspace}.raw_by_id`, `${settings.keyspace}.raw_by_topic`];
  await client.execute(`CREATE TABLE ${byId} (id text PRIMARY KEY, body text)`);
  await client.execute(
    `CREATE TABLE ${byTopic} (topic text, bucket int, time double, id text, body text, PRIMARY KEY ((topic, bucket), time, id))`,
  );
  const buckets = Array.from({ length: settings.buckets }, (_, bucket) => bucket);
  const prepared = { prepare: true, fetchSize: 0 };
  const rowsOf = async (cql: string, ...values: unknown[]): Promise<Alert[]> =>
    (await client.execute(cql, values, prepared)).rows.map(({ body }) => JSON.parse(body));
  const get = async (id: string): Promise<Alert | undefined> =>
    (await rowsOf(`SELECT body FROM ${byId} WHERE id = ?`, id))[0];
  const placeOf = ({ topic, time, id }: Alert): unknown[] => [
    topic,
    Math.floor(time / 10) % buckets.length,
    time,
    id,
  ];

  async function batch(rows: Alert[]): Promise<void> {
    // A put may replace a row, whose old copy must go.
    const old = await rowsOf(
      `SELECT body FROM ${byId} WHERE id IN ?`,
      rows.map(({ id }) => id),
    );
    const removals = old.map((row) => ({
      query: `DELETE FROM ${byTopic} WHERE topic = ? AND bucket = ? AND time = ? AND id = ?`,
      params: placeOf(row),
    }));
    const inserts = rows.flatMap((row) => {
      const body = JSON.stringify(row);
      return [
        { query: `INSERT INTO ${byId} (id, body) VALUES (?, ?)`, params: [row.id, body] },
        {
          query: `INSERT INTO ${byTopic} (topic, bucket, time, id, body) VALUES (?, ?, ?, ?, ?)`,
          params: [...placeOf(row), body],
        },
      ];
    });
    await client.batch([...removals, ...inserts], { prepare: true });
  }
  const page = `SELECT body FROM ${byTopic} WHERE topic = ? AND bucket IN ? AND time >= ? ORDER BY time, id LIMIT ${PAGE_ROWS}`;
  return {
    get,
    batch,
    put: (row) => batch([row]),
    page: (topic, from) => rowsOf(page, topic, buckets, from),
    close: () => client.shutdown(),
  };
}
