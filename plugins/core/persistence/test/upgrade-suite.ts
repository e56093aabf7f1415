import { entity, Type } from '@caravan/sdk';
import { describe, expect, test, vi } from 'vitest';
import { all, code, type NewDatabase, startStore } from './support.ts';

export const V1 = entity({
  name: 'host',
  version: 1,
  key: 'id',
  fields: Type.Object({ id: Type.Integer(), name: Type.String() }),
  indexes: { byName: { equal: ['name'] } },
});
export const V3 = entity({
  name: 'host',
  version: 3,
  key: 'id',
  fields: Type.Object({ id: Type.Integer(), label: Type.String(), size: Type.Integer() }),
  indexes: { bySize: { sort: 'size' } },
  migrations: { 2: ({ id, name }) => ({ id, label: name }), 3: (row) => ({ ...row, size: -row.id }) },
});
const Extra = { ...V1, name: 'extra' };
const original = (count) => Array.from({ length: count }, (_, id) => ({ id, name: `h${id}` }));
const migrated = (count) => original(count).map(({ id, name }) => ({ id, label: name, size: 0 - id }));

/** Migrations and upgrade trials, on every back end. A slow one is cut off at every `stride`-th write. */
export function upgradeSuite(newDatabase: NewDatabase, stride = 1) {
  async function seeded(count = 3) {
    const rig = await startStore(newDatabase);
    await (await rig.run().open(V1)).batch(original(count).map((put) => ({ put })));
    const rows = async (definition) => all((await rig.run().open(definition)).scan());
    return Object.assign(rig, { rows });
  }

  describe('migration', () => {
    test('runs each step once, and indexes the result', async () => {
      const rig = await seeded(600);
      const dao = await rig.run().open(V3);
      expect((await dao.find({ sort: 'size', limit: 1 })).rows).toEqual([
        { id: 599, label: 'h599', size: -599 },
      ]);
      expect(await rig.rows({ ...V3, migrations: {} })).toEqual(migrated(600));
    });

    test('is not needed to change indexes', async () => {
      const rig = await seeded();
      const dao = await rig.run().open({ ...V1, indexes: { byName: { sort: 'name' } } });
      expect(await dao.count({ name: { gte: 'h1' } })).toBe(2);
    });

    test('that cannot be done changes nothing', async () => {
      const rig = await seeded(600);
      const last = (step) => ({ ...V3, migrations: { ...V3.migrations, 3: step } });
      for (const [definition, words] of [
        [{ ...V3, migrations: { 2: V3.migrations[2] } }, 'migrations[3]'],
        [last((row) => ({ ...row, size: row.id === 599 ? 'big' : 1 })), 'Row 599'],
        [last((row) => row.no.such), 'Row 0'],
        [last((row) => ({ ...row, size: 1, id: 1 })), 'same key'],
        [last((row) => ({ ...row, size: 1, id: row.id % 599 })), 'same key'],
        [{ ...V1, key: 'name' }, 'raise the version'],
      ])
        await expect(rig.run().open(definition)).rejects.toThrow(words);
      expect(await rig.rows(V1)).toEqual(original(600));
    });

    test('past what a rolled-back version knows makes that version fail, and loses nothing', async () => {
      const rig = await seeded();
      await rig.run().open(V3);
      await expect(rig.run('app', 'r0', 'UPGRADING').open(V1)).rejects.toMatchObject(
        code('store-data-newer'),
      );
      await rig.event('UPGRADE_FAILED');
      expect(await rig.rows(V3)).toEqual(migrated(3));
    });
  });

  describe('an upgrade', () => {
    async function trial(rig, definition) {
      const app = rig.run('app', 'r2', 'UPGRADING');
      const dao = await app.open(definition);
      const row = (id) => ({ id, name: 'new', label: 'new', size: 1 });
      await dao.batch([{ put: row(0) }, { delete: 1 }, { put: row(7) }]);
      await dao.put(row(0));
      await (await app.open(Extra)).put(row(1));
      return { app, dao, row };
    }
    const kinds = [
      ['writes in place', V1],
      ['migrates', V3],
    ];

    test.for(kinds)('that %s and fails is undone before the old revision reads', async ([, definition]) => {
      const rig = await seeded();
      await (await trial(rig, definition)).app.stop();
      const old = await rig.run('app', 'r1', 'UPGRADING').open(V1);
      expect(await all(old.scan())).toEqual(original(3));
      expect([await old.count({ name: 'h1' }), await old.count({ name: 'new' })]).toEqual([1, 0]);
      await old.delete(2);
      await rig.event('UPGRADE_FAILED');
      expect(await rig.rows(V1)).toEqual(original(2));
      expect(await rig.rows(Extra)).toEqual([]);
    });

    test.for(kinds)('that %s and succeeds is kept, with what it writes after', async ([, definition]) => {
      const rig = await seeded();
      const { app, dao, row } = await trial(rig, definition);
      rig.committed.set('app', 'r2');
      await Promise.all([dao.put(row(8)), rig.event('UPGRADED'), dao.delete(8), dao.put(row(9))]);
      await app.stop();
      await (await rig.run('app', 'r3', 'UPGRADING').open(definition)).delete(0);
      await rig.event('UPGRADE_FAILED');
      expect((await rig.rows(definition)).map(({ id }) => id)).toEqual([0, 2, 7, 9]);
    });

    test('goes on when the revision on trial opens its store again', async () => {
      const rig = await seeded();
      await (await trial(rig, V1)).app.stop();
      expect(await (await rig.run('app', 'r2', 'UPGRADING').open(V3)).get(7)).toMatchObject({ label: 'new' });
      await rig.restart();
      expect(await rig.rows(V1)).toEqual(original(3));
    });

    test('that was committed just before a crash is still kept after the next upgrade', async () => {
      const rig = await seeded();
      await trial(rig, V1);
      rig.committed.set('app', 'r2');
      await rig.restart();
      rig.committed.set('app', 'r3');
      expect(await rig.rows(Extra)).toHaveLength(1);
    });

    const endings = kinds.flatMap(([kind, definition]) =>
      ['r1', 'r2'].map((winner) => [kind, winner, definition]),
    );
    test.for(endings)(
      'that %s and ends with %s is whole wherever it is cut off',
      async ([, winner, definition]) => {
        for (let allowed = 0, finished = false; !finished; allowed += stride) {
          const rig = await seeded();
          const write = rig.backend.write.bind(rig.backend);
          let writes = 0;
          vi.spyOn(rig.backend, 'write').mockImplementation((...args) =>
            writes++ < allowed ? write(...args) : Promise.reject(new Error('cut off')),
          );
          await trial(rig, definition)
            .then(() => rig.committed.set('app', winner))
            .then(() => rig.event(winner === 'r2' ? 'UPGRADED' : 'UPGRADE_FAILED'))
            .catch((error) => expect(error.message).toBe('cut off'));
          finished = writes <= allowed;
          await rig.restart();
          const kept = rig.committed.get('app') === 'r2';
          if (kept) expect((await rig.rows(definition)).map(({ id }) => id)).toEqual([0, 2, 7]);
          else expect(await rig.rows(V1)).toEqual(original(3));
          expect(await rig.rows(Extra)).toHaveLength(kept ? 1 : 0);
          await rig.backend.close();
        }
      },
    );
  });
}
