import { join } from 'node:path';
import { CassandraBackend } from '../../plugins/core/persistence/src/cassandra/cassandra-backend.ts';
import { SqliteBackend } from '../../plugins/core/persistence/src/sqlite/sqlite-backend.ts';
import { scratchFolder } from '../../test/support/scratch.ts';
import { cassandraNeeds, startCassandra } from '../../test/system/support/cassandra.ts';
import type { Benchmark, Target } from '../support/benchmark.ts';
import { backupMemory } from './backup-memory.ts';
import { counterUpdate } from './counter.ts';
import { rawCassandra, rawSqlite } from './raw-drivers.ts';
import { daoOn, fill, type Subject } from './subject.ts';
import { againstRawDriver, pageTime, type Timing } from './throughput.ts';

async function onSqlite(folder: string, rows: number, timing: Timing): Promise<Target[]> {
  const open = (name: string): Promise<Subject> =>
    daoOn(new SqliteBackend(join(folder, name, 'persistence', 'store.db')));
  const [dao, small, tenth, large] = await Promise.all([
    open('dao'),
    open('small'),
    open('tenth'),
    open('large'),
  ]);
  const raw = rawSqlite(join(folder, 'raw.db'));
  const targets = [
    ...(await againstRawDriver('SQLite', raw, dao, timing)),
    await pageTime('SQLite', small, large, rows, timing),
  ];
  await fill(tenth, rows / 10);
  for (const subject of [raw, dao, small, tenth, large]) await subject.close();
  return [...targets, await backupMemory(join(folder, 'tenth'), join(folder, 'large'), rows)];
}

async function onCassandra(rows: number, timing: Timing): Promise<Target[]> {
  const server = await startCassandra({ forBenchmark: true });
  const settings = { hosts: [server.contact], keyspace: 'bench', buckets: 16 };
  const backend = new CassandraBackend(settings, 'bench');
  let raw: Subject | undefined;
  try {
    const [dao, small, large] = [
      await daoOn(backend),
      await daoOn(backend, 'small'),
      await daoOn(backend, 'large'),
    ];
    raw = await rawCassandra(settings);
    return [
      ...(await againstRawDriver('Cassandra', raw, dao, timing)),
      await pageTime('Cassandra', small, large, rows, timing),
    ];
  } finally {
    await Promise.all([raw?.close(), backend.close()]);
    await server.close();
  }
}

export default {
  description: 'the DAO against the raw drivers, paging, counters and backups',
  needs: [cassandraNeeds],
  isolated: true,
  async run({ quick }) {
    const rows = quick ? 50_000 : 1_000_000;
    const timing = quick ? { rounds: 12, milliseconds: 50 } : { rounds: 100, milliseconds: 50 };
    const { path, remove } = scratchFolder();
    try {
      return [
        await counterUpdate(),
        ...(await onSqlite(path, rows, timing)),
        ...(await onCassandra(rows, timing)),
      ];
    } finally {
      remove();
    }
  },
} satisfies Benchmark;
