import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { generateSigningKey } from '../../packages/kernel/src/archive/index.ts';
import { appZip, type TestApp } from '../support/apps.ts';
import { type CommandResult, caravan } from '../support/command.ts';
import { Controller, type ControllerOptions } from '../support/controller.ts';

/** One that has not been started yet. */
function newController(options?: ControllerOptions) {
  const controller = new Controller(options);
  onTestFinished(() => controller.close());
  return controller;
}

async function saveZip({ folder }: Controller, app: TestApp) {
  const path = join(folder, `${app.id}-${app.version}.zip`);
  writeFileSync(path, await appZip(app));
  return path;
}

/** Runs `caravan start` where it is expected to end by itself. */
function startOnce(data: string, ...args: string[]) {
  return caravan(['start', '--data', data, ...args], {
    env: { CARAVAN_PORT: '0', CARAVAN_OPENFLOW_PORT: '0' },
  });
}

function expectOneLine({ code, stdout, stderr }: CommandResult, exitCode: number, text: string) {
  expect(`${stdout}${stderr}`.split('\n')).toEqual([expect.stringContaining(text), '']);
  expect(code).toBe(exitCode);
}

describe('a start that cannot work ends with one line', () => {
  it.each(['--port', '--openflow-port'])('when %s is in use', async (flag) => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    const result = await startOnce(newController().dataDir, flag, String(port));
    expectOneLine(result, 1, `Port ${port} on 127.0.0.1 is already in use`);
    expect(result.stderr).toContain(`with ${flag}.`);
  });

  // Permission bits do not stop root, and a file in the way stops everybody.
  it.each(['', 'below'])('when a file is in the way of the data folder (%j)', async (below) => {
    const { dataDir } = newController();
    writeFileSync(dataDir, '');
    const folder = join(dataDir, below);
    expectOneLine(await startOnce(folder), 1, `Cannot write to the data folder ${folder}: not a directory`);
  });

  it('when a file that it names is wrong, before it makes anything', async () => {
    const { folder, dataDir } = newController();
    const secret = join(folder, 'secret.key');
    writeFileSync(secret, generateSigningKey().privateKey);
    expectOneLine(await startOnce(dataDir, '--trust', secret), 2, 'this is a private key');
    expectOneLine(await startOnce(dataDir, '--deploy', secret), 2, 'zip');
    expect(existsSync(dataDir)).toBe(false);
  });

  it('when another controller has the data folder', async () => {
    const first = newController();
    await first.start();
    expectOneLine(await startOnce(first.dataDir), 1, `Another Caravan (process ${first.pid}) is using`);
    expect((await first.rest.get('/apps')).status).toBe(200);
  });
});

it.each(['SIGTERM', 'SIGINT'] as const)('stops its apps on %s, and exits with 0', async (signal) => {
  const controller = newController();
  await controller.start();
  const source = `import { component } from '@caravan/sdk';
    export default component({ name: 'main', activate(_, { onDeactivate, log }) {
      onDeactivate(async () => {
        await new Promise((resolve) => setTimeout(resolve, 50));
        log.info('farewell');
      });
    } });`;
  await controller.rest.deploy(await appZip({ id: 'test.polite', source }));
  expect(await controller.stop(signal)).toBe(0);
  expect(controller.output).toContain('farewell');
});

it('prints a first password once, and it works after a restart', async () => {
  const controller = newController({ env: { CARAVAN_ADMIN_PASSWORD: undefined } });
  await controller.start();
  const password = /user admin, password (\S+)/.exec(controller.output)?.[1] as string;
  await controller.restart();
  expect(controller.output).not.toContain(password);
  const rest = await controller.anonymous.login('admin', password);
  expect((await rest.get('/apps')).status).toBe(200);
});

it.each([
  ['an exception', "setTimeout(() => { throw new Error('stray'); })"],
  ['a rejection', "setTimeout(() => Promise.reject(new Error('stray')))"],
])('lays %s that nothing catches at the door of its app, and keeps serving', async (_, statement) => {
  const controller = newController();
  await controller.start();
  const source = `import { component } from '@caravan/sdk';
    export default component({ name: 'main', activate() { ${statement}; } });`;
  await controller.rest.post('/apps', await appZip({ id: 'test.faulty', source }));
  await controller.rest.post('/apps/test.faulty/action', 'install');
  const failure = async () => (await controller.rest.get('/apps/test.faulty')).body.app.failure?.message;
  await expect.poll(failure).toContain('stray');
});

describe('--deploy', () => {
  it('installs once, upgrades when the zip changes, and never goes back a version', async () => {
    const controller = newController();
    const [one, two, other] = await Promise.all([
      saveZip(controller, { id: 'test.a', version: '1.0.0' }),
      saveZip(controller, { id: 'test.a', version: '2.0.0' }),
      saveZip(controller, { id: 'test.b' }),
    ]);
    const app = async (id) => (await controller.rest.get(`/apps/${id}`)).body.app;

    await controller.start(['--deploy', one, '--deploy', other]);
    expect(await app('test.a')).toMatchObject({ state: 'ACTIVE', version: '1.0.0' });
    const { revision } = await controller.rest.act('test.b', 'disable');

    await controller.restart(['--deploy', two, '--deploy', other]);
    expect(await app('test.a')).toMatchObject({ state: 'ACTIVE', version: '2.0.0' });
    expect(await app('test.b')).toMatchObject({ state: 'DISABLED', revision });

    await controller.restart(['--deploy', one]);
    expect(await app('test.a')).toMatchObject({ state: 'ACTIVE', version: '2.0.0' });
    expect(controller.output).toContain('Kept test.a 2.0.0');
  });

  it('sees that an unsigned zip of the same version has lost a file', async () => {
    const controller = newController();
    const app = { id: 'test.a', key: false } as const;
    const zip = await saveZip(controller, { ...app, files: { 'assets/old.txt': '' } });
    await controller.start(['--allow-unsigned', '--deploy', zip]);
    await controller.restart(['--allow-unsigned', '--deploy', await saveZip(controller, app)]);
    expect(controller.output).toContain('Deployed test.a');
  });

  it('says how to trust a refused signer, and that works', async () => {
    const controller = newController();
    const zip = await saveZip(controller, { id: 'test.stranger', key: generateSigningKey().privateKey });
    await expect(controller.start(['--deploy', zip])).rejects.toThrow(`add: --trust ${zip}`);
    await controller.start(['--deploy', zip, '--trust', zip]);
    expect(controller.output).toContain('Deployed test.stranger');
  });

  it('starts all the same when the app fails; --allow-unsigned lets it in', async () => {
    const controller = newController();
    const zip = await saveZip(controller, {
      id: 'test.broken',
      source: "throw new Error('no luck');",
      key: false,
    });
    await controller.start(['--deploy', zip, '--allow-unsigned']);
    expect(controller.output).toMatch(/Could not deploy .*no luck/);
  });
});
