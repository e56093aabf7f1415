import * as fs from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DatabaseFile, LOG_BYTES } from '../src/sqlite/database-file.ts';
import { SqliteBackend } from '../src/sqlite/sqlite-backend.ts';
import { sqliteKillSuite } from './kill-suite.ts';
import { Alert, all, code, startStore, testFolder } from './support.ts';

const thousand = (from, text = '') =>
  Array.from({ length: 1000 }, (_, n) => ({ put: { id: `${from + n}`, time: from + n, text } }));

async function started(path = join(testFolder(), 'store.db')) {
  const rig = await startStore(() => () => new SqliteBackend(path));
  return { rig, path, dao: await rig.run().open(Alert) };
}

function spy(prototype, method) {
  const watching = vi.spyOn(prototype, method);
  onTestFinished(() => watching.mockRestore());
  return watching;
}

async function faultAfterProbe(backend) {
  await backend.probe();
  return backend.fault?.code;
}

// The system suite makes 50.
sqliteKillSuite(4);

test('writes share one sync, and are acknowledged only by it', async () => {
  const { dao } = await started();
  const sync = spy(DatabaseFile.prototype, 'sync');
  await Promise.all(thousand(0).map(({ put }) => dao.put(put)));
  expect(sync).toHaveBeenCalledTimes(1);
  sync.mockImplementationOnce((done) => done(Object.assign(new Error('i/o error'), { code: 'EIO' })));
  await expect(dao.put({ id: 'unsure' })).rejects.toMatchObject(code('store-failed'));
});

test('a failed write that nobody awaits is not swallowed', async () => {
  const { dao } = await started();
  const [runners, unhandled] = [process.listeners('unhandledRejection'), []];
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', (error) => unhandled.push(error));
  onTestFinished(() => {
    process.removeAllListeners('unhandledRejection');
    for (const listener of runners) process.on('unhandledRejection', listener);
  });
  spy(DatabaseFile.prototype, 'sync').mockImplementationOnce((done) => done(new Error('i/o error')));
  void dao.put({ id: 'a' });
  void dao.delete('b');
  await expect.poll(() => unhandled).toMatchObject([code('store-failed'), code('store-failed')]);
});

test('long work lets the event loop turn, and the log stays short', async () => {
  const { dao, path } = await started();
  for (let from = 0; from < 25_000; from += 1000) await dao.batch(thousand(from, 'x'.repeat(300)));
  expect(fs.statSync(`${path}-wal`).size).toBeLessThan(2 * LOG_BYTES);
  async function turnsDuring(work) {
    let turns = 0;
    let timer = setImmediate(function count() {
      turns++;
      timer = setImmediate(count);
    });
    await work();
    clearImmediate(timer);
    return turns;
  }
  expect(await turnsDuring(async () => expect(await dao.count()).toBe(25_000))).toBeGreaterThan(1);
  expect(await turnsDuring(() => all(dao.scan({ sort: 'time' })))).toBeGreaterThan(40);
  expect(
    await turnsDuring(() => Promise.all(Array.from({ length: 5000 }, () => dao.get('1')))),
  ).toBeGreaterThan(8);
});

test('a commit reaches the database file only by a checkpoint, which syncs the log first', async () => {
  const { dao, path } = await started();
  const before = fs.readFileSync(path);
  await dao.batch(thousand(0));
  expect(fs.readFileSync(path).equals(before)).toBe(true);
});

test('writes and checkpoints amid constant reading are in the files when they are acknowledged', async () => {
  const { dao, path } = await started();
  const checkpoint = spy(DatabaseFile.prototype, 'checkpoint');
  let isWriting = true;
  const reader = (async () => {
    while (isWriting) await dao.get('0');
  })();
  for (let from = 0; from < 12_000; from += 1000) await dao.batch(thousand(from, 'x'.repeat(500)));
  await dao.put({ id: 'last' });
  const copy = join(testFolder(), 'store.db');
  for (const suffix of ['', '-wal']) fs.copyFileSync(path + suffix, copy + suffix);
  isWriting = false;
  await reader;
  expect(checkpoint).toHaveBeenCalled();
  expect(await (await started(copy)).dao.count()).toBe(12_001);
});

test('a log that is removed takes no more writes, and one that is replaced is noticed', async () => {
  const [removed, replaced] = [await started(), await started()];
  for (const { path } of [removed, replaced]) fs.rmSync(`${path}-wal`);
  await expect(removed.dao.put({ id: 'a' })).rejects.toThrow('its log was removed');
  fs.writeFileSync(`${replaced.path}-wal`, '');
  expect(await faultAfterProbe(replaced.rig.backend)).toBe('store-damaged');
});

test('every read seeks in an index, and none sorts', async () => {
  const { dao } = await started();
  const prepare = spy(Database.prototype, 'prepare');
  for (const where of [{}, { topic: 'a' }, { time: { gt: 1 } }]) await dao.find({ where });
  const statements = prepare.mock.results.map(({ value }) => value).filter(({ reader }) => reader);
  expect(statements.length).toBeGreaterThan(10);
  for (const { database, source } of statements) {
    const steps = database
      .prepare(`EXPLAIN QUERY PLAN ${source}`)
      .all([...source.matchAll(/\?/g)].map(() => 1));
    expect(steps.map(({ detail }) => detail)).toEqual([expect.stringMatching(/^SEARCH .* INDEX/)]);
  }
});

test('a full database refuses writes, still reads, and recovers when there is room', async () => {
  const pragma = spy(Database.prototype, 'pragma');
  const { rig, dao } = await started();
  const db = pragma.mock.contexts.at(-1);
  await dao.put({ id: 'before' });
  db.pragma('max_page_count = 50');
  await expect(dao.batch(thousand(0, 'x'.repeat(1000)))).rejects.toMatchObject(code('store-full'));
  expect(await faultAfterProbe(rig.backend)).toBe('store-full');
  expect(await all(dao.scan())).toEqual([{ id: 'before' }]);
  db.pragma('max_page_count = 1000000');
  expect(await faultAfterProbe(rig.backend)).toBeUndefined();
  await dao.batch(thousand(0));
  expect(await dao.count()).toBe(1001);
});

test('damage found while running stops all use until a good copy is back', async () => {
  const first = await started();
  await first.dao.batch(thousand(0, 'x'.repeat(1000)));
  await first.rig.backend.close();
  const good = fs.readFileSync(first.path);
  fs.writeFileSync(first.path, Buffer.from(good).fill(0xff, 100 * 4096, 200 * 4096));
  const { rig, dao, path } = await started(first.path);
  await expect(all(dao.scan())).rejects.toMatchObject(code('store-damaged'));
  await expect(dao.put({ id: 'a' })).rejects.toThrow(`${path} is damaged`);
  expect(await faultAfterProbe(rig.backend)).toBe('store-damaged');
  fs.writeFileSync(path, good);
  expect(await faultAfterProbe(rig.backend)).toBeUndefined();
  expect(await all(dao.scan())).toHaveLength(1000);
});

test('a file removed while running takes no more writes, and is not made again empty', async () => {
  const { rig, dao, path } = await started();
  fs.rmSync(path);
  await expect(dao.put({ id: 'a' })).rejects.toMatchObject(code('store-damaged'));
  expect(await faultAfterProbe(rig.backend)).toBe('store-damaged');
  expect(fs.existsSync(path)).toBe(false);
});

test.for([
  ['store-damaged', 'empty', () => Buffer.alloc(0)],
  ['store-damaged', 'cut off', (good) => good.subarray(0, 5000)],
  ['store-damaged', 'no database', () => Buffer.from('text '.repeat(1000))],
  ['store-format-newer', 'newer', (good) => Buffer.from(good).fill(2, 63, 64)],
])('%s: a file that is %s is refused and left as it is', async ([expected, , spoil]) => {
  const { rig, path } = await started();
  await rig.backend.close();
  const spoiled = spoil(fs.readFileSync(path));
  fs.writeFileSync(path, spoiled);
  expect(await faultAfterProbe(new SqliteBackend(path))).toBe(expected);
  expect(fs.readFileSync(path).equals(spoiled)).toBe(true);
});

test('a second user of the file waits for the first to leave', async () => {
  const { rig, path } = await started();
  const second = new SqliteBackend(path);
  expect(await faultAfterProbe(second)).toBe('store-locked');
  await rig.backend.close();
  expect(await faultAfterProbe(second)).toBeUndefined();
  await second.close();
});

test('migrations, undone trials and purges leave no table behind', async () => {
  const { rig, dao, path } = await started();
  await dao.batch(thousand(0));
  await rig.run().open({ ...Alert, indexes: {} });
  await rig.run('app', 'r2', 'UPGRADING').open(Alert);
  await rig.event('UPGRADE_FAILED');
  await rig.event('UNINSTALLED', 'app', true);
  await rig.backend.close();
  const db = new Database(path);
  const tables = db.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY 1").pluck().all();
  db.close();
  expect(tables).toEqual(['catalogue', 'probe', 'undo']);
});
