import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { appZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
});
afterAll(() => controller?.close());

const reportOf = (id) => join(controller.folder, `${id}.json`);
const notesOf = (id) => JSON.parse(readFileSync(reportOf(id), 'utf8'));

/** An app that stores a note named after its version, reports all of its notes, and then runs `ending`. */
function notebook(id, release, { schema = 1, ending = '' } = {}) {
  const source = `
    import { writeFileSync } from 'node:fs';
    import { component, entity, Store, Type } from '@caravan/sdk';
    const Note = entity({
      name: 'note', version: ${schema}, key: 'id', fields: Type.Object({ id: Type.String() }),
      migrations: { 2: ({ id }) => ({ id: id + ' migrated' }) },
    });
    export default component({ name: 'main', needs: { store: Store }, async activate({ store }) {
      const notes = await store.open(Note);
      await notes.put({ id: 'v${release}' });
      const { rows } = await notes.find();
      writeFileSync(${JSON.stringify(reportOf(id))}, JSON.stringify(rows.map(({ id }) => id)));
      ${ending}
    } });`;
  return appZip({ id, version: `${release}.0.0`, source });
}

test('data follows an app through failed and good upgrades, a refused rollback and a purge', async () => {
  const id = 'test.notes';
  const { rest } = controller;
  await rest.deploy(await notebook(id, 1));
  for (const schema of [1, 2]) {
    const faulty = await notebook(id, 2, { schema, ending: "throw new Error('faulty')" });
    await expect(rest.deploy(faulty)).rejects.toThrow('faulty');
    expect(notesOf(id)).toEqual(['v1']);
  }
  await rest.deploy(await notebook(id, 3, { schema: 2 }));
  await expect(rest.act(id, 'rollback')).rejects.toThrow('knows only version 1');
  expect(notesOf(id)).toEqual(['v1 migrated', 'v3']);

  await rest.uninstall(id);
  await rest.deploy(await notebook(id, 4, { schema: 2 }));
  expect(notesOf(id)).toEqual(['v1 migrated', 'v3', 'v4']);
  await rest.uninstall(`${id}?purge=true`);
  await rest.deploy(await notebook(id, 5));
  expect(notesOf(id)).toEqual(['v5']);
});

test('kill -9 during an upgrade undoes what it wrote', async () => {
  const id = 'test.killed';
  await controller.rest.deploy(await notebook(id, 1));
  const stuck = await notebook(id, 2, { ending: 'await new Promise(() => {})' });
  rmSync(reportOf(id));
  const upgrade = expect(controller.rest.deploy(stuck)).rejects.toThrow();
  await expect.poll(() => notesOf(id)).toEqual(['v1', 'v2']);
  await controller.kill();
  await upgrade;
  await controller.start();
  await expect.poll(() => notesOf(id)).toEqual(['v1']);
});

test('a damaged store makes the controller unready, and apps start once it is mended', async () => {
  const id = 'test.waiting';
  await controller.rest.deploy(await notebook(id, 1));
  await controller.stop();
  rmSync(reportOf(id));
  const file = join(controller.dataDir, 'persistence', 'store.db');
  const good = readFileSync(file);
  writeFileSync(file, 'damage '.repeat(1000));
  const starting = controller.start();
  await expect.poll(() => controller.output).toMatch(/^Caravan is not ready yet\..*store\.db is damaged/m);
  const readiness = async () => (await controller.anonymous.get(`${controller.origin}/readyz`)).status;
  expect([await readiness(), existsSync(reportOf(id)), controller.readyCount]).toEqual([503, false, 0]);
  writeFileSync(file, good);
  // This logs in at the word "ready", so the apps that waited for the store must be serving by then.
  await starting;
  expect([await readiness(), notesOf(id)]).toEqual([200, ['v1']]);
});

test('a controller that waits for its store stops when it is told to', async () => {
  await controller.stop();
  writeFileSync(join(controller.dataDir, 'persistence', 'store.db'), 'damage '.repeat(1000));
  const starting = expect(controller.start()).rejects.toThrow('ended with code 0');
  await expect.poll(() => controller.output).toContain('Caravan is not ready yet');
  await controller.stop();
  await starting;
  expect(controller.readyCount).toBe(0);
});
