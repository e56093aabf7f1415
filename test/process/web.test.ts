import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { appZip } from '../support/apps.ts';
import { startController } from '../support/controller.ts';

const controller = await startController();
afterAll(() => controller.close());

const source = `
  import { setFlagsFromString } from 'node:v8';
  import { runInNewContext } from 'node:vm';
  import { component, Type, Web } from '@caravan/sdk';
  const body = Type.Object({ n: Type.Integer() });
  const revisions = (globalThis.testRevisions ??= []);
  revisions.push(new WeakRef(body));
  export default component({ name: 'routes', needs: { web: Web }, activate({ web }) {
    web.route({ method: 'GET', path: '/sdn/v2.0/bug', summary: '', handle: async () => null.field });
    web.route({ method: 'POST', path: '/sdn/v2.0/alive', summary: '', body, async handle() {
      setFlagsFromString('--expose-gc');
      runInNewContext('gc')();
      return { alive: revisions.filter((each) => each.deref()).length };
    } });
  } });`;

test('old revisions of an app with routes are collected, and a throwing handler does not end it', async () => {
  const { rest } = controller;
  const alive = async () => (await rest.post('/alive', { n: 1 })).body.alive;
  for (const version of ['1.0.0', '2.0.0', '3.0.0', '4.0.0']) {
    await rest.deploy(await appZip({ id: 'test.routes', version, source }));
    expect(await alive()).toBeGreaterThan(0);
    expect((await rest.get('/bug')).status).toBe(500);
    expect((await rest.get(`${rest.origin}/api/openapi.json`)).body.paths).toHaveProperty([
      '/sdn/v2.0/alive',
    ]);
  }
  await expect.poll(alive).toBe(1);
  expect((await rest.get('/apps/test.routes')).body.app.state).toBe('ACTIVE');
});

test('a taken port is named, with the flag that changes it', async () => {
  await expect(startController({ args: ['--port', String(controller.port)] })).rejects.toThrow(
    new RegExp(`Port ${controller.port} .* --port`),
  );
});

test('the certificate is kept over a restart, and a damaged one is explained', async () => {
  const file = join(controller.dataDir, 'web/server.pem');
  const pem = readFileSync(file, 'utf8');
  await controller.restart();
  expect(readFileSync(file, 'utf8')).toBe(pem);
  writeFileSync(file, pem.slice(0, 300));
  await expect(controller.restart()).rejects.toThrow(/Cannot use .*server\.pem .* delete it/);
});
