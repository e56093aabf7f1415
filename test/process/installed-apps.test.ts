import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { writeZip } from '../../packages/kernel/src/archive/index.ts';
import { appFiles, appZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { RestClient } from '../support/rest-client.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
});
afterAll(() => controller?.close());

/** An app of one component, which reports with `say`. */
const app = (id: string, definition: string) =>
  appZip({
    id,
    source: `import { component, optional, token } from '@caravan/sdk';
      const Greeter = token('test.greeter');
      const say = (word) => process.stdout.write('<${id}:' + word + '>\\n');
      export default component({ name: 'main', ${definition} });`,
  });
const saidBy = (id: string) =>
  [...controller.output.matchAll(new RegExp(`<${id}:(.*)>`, 'g'))].map(([, word]) => word);
const stateOf = async (id: string) => (await controller.rest.get(`/apps/${id}`)).body.app?.state;

it.each(['SIGTERM', 'SIGKILL'] as const)('brings apps back as they were after %s', async (signal) => {
  const ids = ['active', 'disabled', 'staged', 'removed'].map((name) => `${signal}.${name}`);
  const [active, disabled, staged, removed] = ids;
  const definition = "activate() { say('running'); }";
  for (const id of [disabled, removed, active]) await controller.rest.deploy(await app(id, definition));
  await controller.rest.post('/apps', await app(staged, definition));
  await controller.rest.act(disabled, 'disable');
  await controller.rest.uninstall(removed);

  await controller.stop(signal);
  await controller.start();

  expect(await Promise.all(ids.map(stateOf))).toEqual(['ACTIVE', 'DISABLED', 'STAGED', undefined]);
  expect(ids.map(saidBy)).toEqual([['running'], [], [], []]);
});

it('wires optional and mandatory references as their provider comes and goes', async () => {
  const { rest } = controller;
  const provider = await app('provider', "provides: Greeter, activate: () => ({ greet: () => 'hello' })");
  const watcher = `needs: { greeter: optional(Greeter) }, activate({ greeter }, { onDeactivate }) {
    say('activated');
    onDeactivate(() => say('deactivated'));
    greeter.watch({ bind: (service) => say('bound ' + service.greet()), unbind: () => say('unbound') });
  }`;
  const dependent = `needs: { greeter: Greeter }, activate({ greeter }, { onDeactivate }) {
    say('activated ' + greeter.greet());
    onDeactivate(() => say('deactivated'));
  }`;
  await rest.deploy(await app('dependent', dependent));
  await rest.deploy(await app('watcher', watcher));
  const said = () => ({ watcher: saidBy('watcher'), dependent: saidBy('dependent') });
  const expected = { watcher: ['activated'], dependent: [] as string[] };
  await expect.poll(said).toEqual(expected);
  expect(JSON.stringify((await rest.get('/apps/dependent/why')).body)).toContain('test.greeter');

  for (let round = 0; round < 2; round++) {
    await rest.deploy(provider);
    expected.watcher.push('bound hello');
    expected.dependent.push('activated hello');
    await expect.poll(said).toEqual(expected);

    await rest.uninstall('provider');
    expected.watcher.push('unbound');
    expected.dependent.push('deactivated');
    await expect.poll(said).toEqual(expected);
  }
});

describe('refusals', () => {
  it.each([undefined, '0'.repeat(32)])('answers 401 to the token %s', async (token) => {
    const stranger = new RestClient(controller.origin, token);
    expect((await stranger.get('/apps')).status).toBe(401);
    expect((await stranger.post('/apps', await appZip({ id: 'test.refused' }))).status).toBe(401);
    expect(await stateOf('test.refused')).toBeUndefined();
  });

  const id = 'test.refused';
  const replacing = async (path: string, text: string, key?: false) =>
    writeZip(new Map([...(await appFiles({ id, key })), [path, Buffer.from(text)]]));

  it.each([
    ['a file that is no zip', async () => Buffer.from('plain text'), /not a zip/i],
    [
      'a bad manifest',
      () => replacing('manifest.json', '{"name": "x", "version": "1.0.0"}', false),
      /manifest\.json.*"id" is missing/,
    ],
    ['an unsigned app', () => appZip({ id, key: false }), /not signed|unsigned/],
    ['a changed file', () => replacing('bundles/main/index.cjs', ''), /bundles\/main\/index\.cjs/],
  ])('answers 400 to %s, names the cause and keeps nothing', async (_, zip, cause) => {
    const snapshot = async () => ({
      apps: (await controller.rest.get('/apps')).body,
      files: readdirSync(controller.dataDir, { recursive: true }).sort(),
    });
    const before = await snapshot();
    const reply = await controller.rest.post('/apps', await zip());
    expect(reply).toMatchObject({ status: 400, body: { message: expect.stringMatching(cause) } });
    expect(await snapshot()).toEqual(before);
  });
});
