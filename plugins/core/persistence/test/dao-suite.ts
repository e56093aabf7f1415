import { entity, Type } from '@caravan/sdk';
import { describe, expect, test } from 'vitest';
import { Alert, all, code, type NewDatabase, startStore } from './support.ts';

const MIB = 1024 * 1024;
const ids = (rows) => rows.map(({ id }) => id);
const puts = (count, row) => Array.from({ length: count }, (_, n) => ({ put: row(n) }));

/** What apps may rely on when they read and write, on every back end. */
export function daoSuite(newDatabase: NewDatabase) {
  const alerts = async () => (await startStore(newDatabase)).run().open(Alert);

  describe('rows', () => {
    test('are put, replaced and deleted, and survive a restart', async () => {
      const rig = await startStore(newDatabase);
      const dao = await rig.run().open(Alert);
      await dao.put({ id: 'a', topic: 'old', text: `'; DROP TABLE undo; --\0\ud800` });
      await dao.put({ id: 'b', topic: 'old' });
      await dao.put({ id: 'b', topic: 'new' });
      await dao.put({ id: 'c' });
      await dao.delete('c');
      await dao.delete('never there');
      await rig.restart();
      const again = await rig.run().open(Alert);
      expect(await all(again.scan())).toEqual([
        { id: 'a', topic: 'old', text: `'; DROP TABLE undo; --\0\ud800` },
        { id: 'b', topic: 'new' },
      ]);
      expect(await again.count({ topic: 'old' })).toBe(1);
    });

    test('belong to one app, and go only when it is purged', async () => {
      const rig = await startStore(newDatabase);
      for (const id of ['app', 'app.two']) await (await rig.run(id).open(Alert)).put({ id });
      const stored = async (id) => ids(await all((await rig.run(id).open(Alert)).scan()));
      await rig.event('UNINSTALLED', 'app');
      expect(await stored('app')).toEqual(['app']);
      await rig.event('UNINSTALLED', 'app', true);
      expect(await stored('app')).toEqual([]);
      expect(await stored('app.two')).toEqual(['app.two']);
    });

    test('are purged even if the process dies while their app stops', async () => {
      const rig = await startStore(newDatabase);
      await (await rig.run().open(Alert)).put({ id: 'a' });
      await rig.event('UNINSTALLING', 'app', true);
      await rig.restart();
      expect(await all(rig.engine.export())).toMatchObject([{ type: 'start' }, { type: 'end' }]);
    });

    test('with integer keys are in numeric order', async () => {
      const Sample = entity({
        name: 's',
        version: 1,
        key: 'id',
        fields: Type.Object({ id: Type.Integer() }),
      });
      const dao = await (await startStore(newDatabase)).run().open(Sample);
      const keys = [Number.MIN_SAFE_INTEGER, -10, -9, 0, 9, 10, Number.MAX_SAFE_INTEGER];
      await dao.batch(keys.toReversed().map((id) => ({ put: { id } })));
      expect(ids(await all(dao.scan()))).toEqual(keys);
      expect(ids(await all(dao.scan({ where: { id: { gt: -9.5, lt: 10 } } })))).toEqual([-9, 0, 9]);
      expect(await dao.get(-0)).toEqual({ id: 0 });
      await expect(dao.put({ id: 2 ** 53 })).rejects.toMatchObject(code('store-invalid-row'));
      await expect(dao.get('9')).rejects.toMatchObject(code('store-invalid-key'));
    });

    test('that break a rule are refused, with their whole batch', async () => {
      const dao = await alerts();
      const loop = { id: 'loop' };
      loop.self = loop;
      for (const [row, expected, words] of [
        [{ id: 'a', time: 'noon' }, 'store-invalid-row', 'time: Expected number'],
        [{ id: 'a', time: Number.NaN }, 'store-invalid-row', 'time'],
        [null, 'store-invalid-row', 'Expected object'],
        [loop, 'store-invalid-row', 'JSON'],
        [{ id: '\ud800' }, 'store-invalid-row', 'surrogate'],
        [{ id: 'é'.repeat(257) }, 'store-too-large', '512 bytes'],
        [{ id: 'a', topic: 'x'.repeat(1025) }, 'store-too-large', '1024 bytes'],
        [{ id: 'a', text: 'x'.repeat(MIB) }, 'store-too-large', `${MIB} bytes`],
      ])
        await expect(dao.batch([{ put: { id: 'good' } }, { put: row }])).rejects.toMatchObject({
          code: expected,
          message: expect.stringContaining(words),
        });
      for (const [writes, expected] of [
        [puts(1001, (n) => ({ id: `${n}` })), 'store-too-large'],
        [puts(5, (n) => ({ id: `${n}`, text: 'x'.repeat(MIB - 100) })), 'store-too-large'],
        [[{ id: 'a' }], 'store-invalid-batch'],
        [[{ put: { id: 'a' }, delete: 'a' }], 'store-invalid-batch'],
      ])
        await expect(dao.batch(writes)).rejects.toMatchObject(code(expected));
      expect(await dao.count()).toBe(0);
      expect(await dao.get('x'.repeat(100_000))).toBeUndefined();
    });

    test('at the limits are accepted, and pages of them are cut by size', async () => {
      const dao = await alerts();
      const large = (n) => ({
        id: `${n}`.padEnd(512),
        topic: `${n % 3}`.repeat(1024),
        time: n,
        text: 'x'.repeat(MIB - 2000),
      });
      const rows = puts(8, large);
      await dao.batch(rows.slice(0, 4));
      await dao.batch(rows.slice(4));
      await dao.batch(puts(1000, (n) => ({ id: `small${n}` })));
      const where = { topic: { in: ['0', '1', '2'].map((digit) => digit.repeat(1024)) } };
      expect((await dao.find({ where })).rows).toHaveLength(3);
      expect((await all(dao.scan({ where }))).map(({ time }) => time)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
      expect((await dao.find()).rows).toHaveLength(3);
      expect(await all(dao.scan())).toHaveLength(1008);
    });

    test('written before an app stops are kept, and later calls are refused', async () => {
      const rig = await startStore(newDatabase);
      const app = rig.run();
      const dao = await app.open(Alert);
      void dao.put({ id: 'last' });
      await app.stop();
      expect(await (await rig.run().open(Alert)).count()).toBe(1);
      for (const call of [dao.put({ id: 'late' }), dao.get('last'), app.open(Alert)])
        await expect(call).rejects.toMatchObject(code('store-closed'));
    });
  });

  describe('queries', () => {
    test('that are malformed, or that no index serves, are refused with the fix', async () => {
      const dao = await alerts();
      for (const [query, expected, words] of [
        [{ where: { text: 'a' } }, 'store-no-index', '{"equal":["text"]}'],
        [{ where: { seen: true }, sort: 'time' }, 'store-no-index', '{"equal":["seen"],"sort":"time"}'],
        [{ where: { time: { gt: 1 } }, sort: 'topic' }, 'store-no-index', 'one field only'],
        [{ where: { colour: 'red' } }, 'store-invalid-query', 'colour'],
        [{ where: { time: '1' } }, 'store-invalid-query', 'number'],
        [{ where: { time: null } }, 'store-invalid-query', 'number'],
        [{ where: { time: { above: 1 } } }, 'store-invalid-query', 'gte'],
        [{ where: { time: { in: [...Array(101).keys()] } } }, 'store-invalid-query', '100'],
        [{ limit: 1001 }, 'store-invalid-query', '1000'],
        [{ limit: 0 }, 'store-invalid-query', '1000'],
        [{ mark: 'nonsense' }, 'store-invalid-query', 'mark'],
      ])
        await expect(dao.find(query)).rejects.toMatchObject({
          code: expected,
          message: expect.stringContaining(words),
        });
    });

    test('go on from a mark whose row is gone, but not in another order', async () => {
      const dao = await alerts();
      await dao.batch(puts(4, (n) => ({ id: `${n}`, time: -n })));
      const { rows, next: mark } = await dao.find({ sort: 'time', limit: 2 });
      await dao.batch(rows.map(({ id }) => ({ delete: id })));
      expect(ids((await dao.find({ sort: 'time', mark })).rows)).toEqual(['1', '0']);
      await expect(dao.find({ mark })).rejects.toMatchObject(code('store-invalid-query'));
    });
  });

  test('a faulty declaration is refused', async () => {
    const app = (await startStore(newDatabase)).run();
    for (const change of [
      { name: 'no spaces' },
      { version: 0 },
      { key: 'topic' },
      { indexes: { none: {} } },
      { indexes: { unknown: { sort: 'colour' } } },
      { fields: Type.Object({ id: Type.String(), at: Type.Array(Type.Date()) }), indexes: {} },
    ])
      await expect(app.open({ ...Alert, ...change })).rejects.toMatchObject(code('store-invalid-entity'));
    await Promise.all([app.open(Alert), app.open(Alert)]);
    await expect(app.open({ ...Alert, indexes: {} })).rejects.toMatchObject(code('store-entity-conflict'));
  });
}
