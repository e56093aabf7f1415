import { expect, onTestFinished, test, vi } from 'vitest';
import { Connection } from '../../../plugins/core/persistence/src/cassandra/connection.ts';
import { Alert, all, code, startStore } from '../../../plugins/core/persistence/test/support.ts';
import { V1, V3 } from '../../../plugins/core/persistence/test/upgrade-suite.ts';
import { newDatabase } from './support.ts';

/** What must hold when controllers share a keyspace. */
export function sharingSuite(server) {
  async function team(names = ['a', 'b'], keyspace = 'contract') {
    const connect = newDatabase(server(), keyspace);
    const rigs = await Promise.all(names.map((name) => startStore(() => () => connect(name))));
    for (const { backend } of rigs) await backend.probe();
    return rigs;
  }
  function spy(object, method) {
    const watching = vi.spyOn(object, method);
    onTestFinished(() => watching.mockRestore());
    return watching;
  }

  test('three make the keyspace and an entity at once, and share its rows', async () => {
    const rigs = await team(['a', 'b', 'c'], 'together');
    const daos = await Promise.all(rigs.map((rig) => rig.run().open(Alert)));
    await Promise.all(daos.map((dao, n) => dao.put({ id: `${n}` })));
    for (const dao of daos) expect(await dao.count()).toBe(3);
    const records = await all(rigs[0].engine.export());
    await rigs[0].restart();
    await expect(rigs[0].engine.import(records)).rejects.toThrow('Other controllers');
  });

  test('writes that race leave each row once in each index', async () => {
    const rigs = await team();
    const daos = await Promise.all(rigs.map((rig) => rig.run().open(Alert)));
    const ids = Array.from({ length: 40 }, (_, n) => `${n}`);
    await Promise.all(ids.flatMap((id) => daos.map((dao, time) => dao.put({ id, time, topic: `t${time}` }))));
    for (const { backend } of rigs) await backend.probe();
    const byId = (a, b) => a.id - b.id;
    const rows = (await all(daos[0].scan())).sort(byId);
    expect(rows).toHaveLength(40);
    for (const sort of ['time', 'topic'])
      expect((await all(daos[1].scan({ sort }))).sort(byId)).toEqual(rows);
  });

  test('a later write wins even from a controller whose clock is behind', async () => {
    const [ahead, behind] = await Promise.all((await team()).map((rig) => rig.run().open(Alert)));
    const later = Date.now() + 60_000;
    const clock = spy(Date, 'now').mockReturnValue(later);
    await ahead.batch([{ put: { id: 'put', time: 1 } }, { delete: 'deleted' }]);
    clock.mockRestore();
    await behind.batch(['put', 'deleted'].map((id) => ({ put: { id, time: 2 } })));
    expect((await all(ahead.scan({ sort: 'time' }))).map(({ time }) => time)).toEqual([2, 2]);
  });

  test('a migration loses no write that another controller acknowledged', async () => {
    const [a, b] = await team();
    const old = await b.run().open(V1);
    let acknowledged = 0;
    const writing = (async () => {
      for (; ; acknowledged++) await old.put({ id: acknowledged, name: 'x' });
    })().catch((error) => error);
    const migrated = await a.run().open(V3);
    expect(await writing).toMatchObject(code('store-changing'));
    expect(acknowledged).toBeGreaterThan(0);
    expect(await migrated.count({ id: { lt: acknowledged } })).toBe(acknowledged);
    await expect(old.get(0)).rejects.toMatchObject(code('store-changing'));
  });

  test('a trial is left alone while its controller lives, and undone once it is gone', async () => {
    const [a, b] = await team();
    await (await a.run().open(V1)).put({ id: 1, name: 'before' });
    const tried = await a.run('app', 'r2', 'UPGRADING').open(V3);
    await tried.put({ id: 2, label: 'on trial', size: 1 });
    await b.restart();
    await expect(b.run().open(V1)).rejects.toMatchObject({ kind: 'unavailable', code: 'store-changing' });
    expect(await tried.count()).toBe(2);
    await a.backend.close();
    await b.backend.probe();
    await b.engine.recoverFromDepartures();
    expect((await all(b.engine.export())).filter(({ row }) => row)).toHaveLength(1);
    await (await b.run().open(V1)).put({ id: 3, name: 'after' });
  });

  test('a large batch that is cut off is finished by another controller', async () => {
    const [a, b] = await team();
    const [writer, reader] = await Promise.all([a, b].map((rig) => rig.run().open(Alert)));
    const { batch } = Connection.prototype;
    let calls = 0;
    const cutting = spy(Connection.prototype, 'batch').mockImplementation(function (...args) {
      return calls++ < 5 ? batch.apply(this, args) : Promise.reject(new Error('cut off'));
    });
    const puts = Array.from({ length: 200 }, (_, n) => ({ put: { id: `${n}`, time: n } }));
    await expect(writer.batch(puts)).rejects.toThrow('cut off');
    cutting.mockRestore();
    expect(await reader.count()).toBeLessThan(200);
    // After a fault it cannot say goodbye, so this waits for its lease to end, as after a crash.
    await a.backend.close();
    await expect.poll(() => b.backend.probe().then(() => reader.count({ time: { gte: 0 } }))).toBe(200);
  });
}
