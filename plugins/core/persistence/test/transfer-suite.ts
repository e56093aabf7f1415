import { describe, expect, test } from 'vitest';
import { Alert, all, code, type NewDatabase, startStore } from './support.ts';

/** Moves a store from one back end to another. */
export function transferSuite(from: NewDatabase, to: NewDatabase = from) {
  async function filled(newDatabase, app, count) {
    const rig = await startStore(newDatabase);
    const running = rig.run(app);
    const rows = Array.from({ length: count }, (_, n) => ({ id: `${app}${n}`, topic: `t${n % 2}`, time: n }));
    await (await running.open(Alert)).batch(rows.map((put) => ({ put })));
    await running.open({ ...Alert, name: 'empty', version: 4 });
    await running.stop();
    return rig;
  }
  const exported = async (rig) => JSON.parse(JSON.stringify(await all(rig.engine.export())));

  describe('transfer', () => {
    test('replaces everything, with versions and indexes, while no app is loaded', async () => {
      const records = await exported(await filled(from, 'moved', 600));
      const target = await filled(to, 'former', 2);
      await target.engine.import(records);
      expect(await exported(target)).toEqual(records);
      const app = target.run('moved');
      expect(await (await app.open(Alert)).count({ topic: 't1', time: { lt: 100 } })).toBe(50);
      await expect(app.open({ ...Alert, name: 'empty' })).rejects.toMatchObject(code('store-data-newer'));
      await expect(target.engine.import(records)).rejects.toMatchObject(code('store-in-use'));
    });

    test('of damaged, cut-off or newer data changes nothing', async () => {
      const records = await exported(await filled(from, 'app', 5));
      const target = await filled(to, 'app', 2);
      const before = await exported(target);
      for (const [faulty, words] of [
        [[], 'cut off'],
        [records.slice(0, -1), 'cut off'],
        [records.slice(1), 'no start'],
        [records.toSpliced(3, 1), 'missing'],
        [records.with(3, records[2]), 'repeated'],
        [records.with(3, { type: 'row', row: {} }), 'no key'],
        [records.with(1, { type: 'entity' }), 'malformed'],
        [[...records, ...records], 'follow the end'],
        [records.with(0, { type: 'start', format: 2 }), 'newer Caravan'],
      ]) {
        await expect(target.engine.import(faulty)).rejects.toThrow(words);
        expect(await exported(target)).toEqual(before);
      }
    });

    test('is a snapshot, whatever is written meanwhile', async () => {
      const rig = await filled(from, 'app', 600);
      const rowsOf = (records) => records.flatMap(({ row }) => row ?? []).sort((a, b) => a.time - b.time);
      const dao = await rig.run().open(Alert);
      const early = { id: 'early', time: -1 };
      const expected = [early, ...rowsOf(await exported(rig))];
      const writes = [dao.put(early)];
      const records = [];
      for await (const record of rig.engine.export()) {
        const n = records.push(record) - 1;
        if (n % 100 > 0) continue;
        const changes = [{ put: { id: `app${n + 1}`, text: 'new' } }, { delete: `app${99 - n / 100}` }];
        writes.push(dao.batch([...changes, { put: { id: `new${n}` } }, { put: { id: 'early' } }]));
        await writes.at(-1);
      }
      expect(rowsOf(records)).toEqual(expected);
      expect(await dao.get('app1')).toEqual({ id: 'app1', text: 'new' });
    });

    test('for a backup leaves out the entities that ask for it', async () => {
      const rig = await filled(from, 'app', 1);
      await rig.run().open({ ...Alert, backup: false });
      const names = async (options) =>
        (await all(rig.engine.export(options))).flatMap(({ entity }) => entity?.name ?? []);
      expect([await names({ forBackup: true }), await names({})]).toEqual([['empty'], ['alert', 'empty']]);
    });

    test('never exports what a revision on trial wrote', async () => {
      const rig = await filled(from, 'app', 1);
      await (await rig.run('app', 'r2', 'UPGRADING').open(Alert)).put({ id: 'unsure' });
      await expect(exported(rig)).rejects.toMatchObject(code('store-changing'));
    });
  });
}
