import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { component, Team } from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import privileged from '../../../plugins/core/privileged/src/index.ts';
import { appZip, examplePath, exampleZip } from '../../support/apps.ts';
import { type Controller, startController } from '../../support/controller.ts';
import { type Daemon, run, startDaemon } from '../support/command.ts';

const fromRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const APP = 'example.deb-installer';
const DEB = 'assets/caravan-probe.deb';
let controller: Controller;
let helper: Daemon;

const at = (path) => join(controller.folder, path);
const ip = (...words) => run(['nsenter', '--net', `--target=${helper.pid}`, 'ip', ...words]);
const installed = () => existsSync(at('root/usr/share/caravan-probe/README'));
const health = async () => (await controller.rest.get(`/apps/${APP}/health`)).body.app.reason;

/** Asks the helper directly, as a controller that had been taken over might. */
async function ask(action, query, zip = Buffer.alloc(0)) {
  writeFileSync(at('body'), zip);
  const url = `http://helper/1/${action}?${new URLSearchParams(query)}`;
  return JSON.parse(
    await run(['curl', '-sS', '--unix-socket', at('socket'), '--data-binary', `@${at('body')}`, url]),
  );
}

beforeAll(async () => {
  controller = await startController();
  for (const folder of ['info', 'updates']) mkdirSync(at(`root/var/lib/dpkg/${folder}`), { recursive: true });
  writeFileSync(at('root/var/lib/dpkg/status'), '');
  helper = await startDaemon([
    // The suite keeps the machine's network, so the team's address needs one of its own.
    ...['unshare', '--net'],
    ...[
      process.execPath,
      fromRoot('apps/admin-helper/bin/caravan-admin-helper.js'),
      '--data',
      controller.dataDir,
    ],
    ...[
      '--trust',
      examplePath('signer.pub'),
      '--socket',
      at('socket'),
      '--state',
      at('state'),
      '--root',
      at('root'),
    ],
    ...['--team-address', '10.78.0.10/24', '--team-interface', 'team-a'],
  ]);
  await helper.waitUntil(() => helper.output().includes('listening'));
  await ip('link', 'add', 'team-a', 'up', 'type', 'veth', 'peer', 'name', 'team-b');
});
afterAll(async () => {
  await helper?.stop();
  await controller?.close();
});

test('without a helper, the app says what is missing', async () => {
  await controller.rest.deploy(exampleZip('deb-installer'));
  await expect.poll(health).toContain('Start caravan-admin-helper as root');
  await controller.rest.uninstall(APP);
  await controller.rest.put('/configs/caravan.privileged.helper', { config: { socket: at('socket') } });
});

test('the package comes and goes with the app, stays over a restart, and is audited', async () => {
  await controller.rest.deploy(exampleZip('deb-installer'));
  await expect.poll(health).toBe('caravan-probe 1.0 is installed');
  expect(await run(['dpkg', `--root=${at('root')}`, '--status', 'caravan-probe'])).toContain(
    'install ok installed',
  );
  await controller.stop();
  expect(installed()).toBe(true);
  await controller.start();

  await controller.rest.act(APP, 'disable');
  await expect.poll(installed).toBe(false);
  await controller.rest.act(APP, 'enable');
  await expect.poll(health).toBe('caravan-probe 1.0 is installed');
  expect(await ask('remove', { app: 'another.app', path: DEB })).toEqual({});
  expect(installed()).toBe(true);
  await controller.rest.uninstall(APP);
  await expect.poll(installed).toBe(false);

  const audited = async () =>
    (await controller.rest.get('/auditlog?activity=debian-package')).body.audit_log_entries;
  await expect
    .poll(async () =>
      (await audited()).filter(({ description }) => description === 'Removed caravan-probe 1.0'),
    )
    .toHaveLength(2);
  expect(readFileSync(at('state/audit.log'), 'utf8').match(/"\/1\/install".*"success"/g)).toHaveLength(3);
});

test('it refuses an app that is not installed, unsigned, or trusted only by the controller', async () => {
  const refusal = async (app, zip, path = DEB) => (await ask('install', { app, path }, zip)).error?.code;
  expect(await refusal(APP, exampleZip('deb-installer'))).toBe('not-installed');
  expect(await refusal('test.app', await appZip({ id: 'test.app', key: false }))).toBe('unsigned');
  const stranger = await appZip({ id: 'test.app' });
  await controller.rest.deploy(stranger);
  expect(await refusal('test.app', stranger)).toBe('untrusted-signer');
  await controller.rest.deploy(exampleZip('learning-switch'));
  expect(await refusal('example.learning-switch', exampleZip('learning-switch'))).toBe('no-such-package');
  expect(await refusal('example.learning-switch', exampleZip('deb-installer'))).toBe('not-installed');
  expect([installed(), statSync(at('socket')).mode & 0o777]).toEqual([false, 0o600]);
});

test('a package that somebody else installed is left alone', async () => {
  await run([
    'dpkg',
    `--root=${at('root')}`,
    `--log=${at('dpkg.log')}`,
    '--install',
    fromRoot(`examples/deb-installer/${DEB}`),
  ]);
  await controller.rest.deploy(exampleZip('deb-installer'));
  await expect.poll(health).toContain('was installed by somebody else');
  expect([await ask('remove', { app: APP, path: DEB }), installed()]).toEqual([{}, true]);
});

test("the team's address follows the leader, and runs out when no claim comes", async () => {
  const team = { self: { role: 'leader', status: 'active' }, address: '10.78.0.10' };
  const clock = new ManualClock();
  const leadership = component({ name: 'team', provides: Team, activate: () => team });
  const harness = await startHarness({
    clock,
    apps: [{ id: 'app', components: [leadership, ...privileged] }],
  });
  onTestFinished(harness.stop);
  await harness.configurations.update('app.helper', { socket: at('socket') }, async () => {});
  const hasAddress = async () => (await ip('address', 'show', 'dev', 'team-a')).includes('10.78.0.10/24');
  const afterTick = () => clock.advance(1000).then(hasAddress);

  await expect.poll(afterTick).toBe(true);
  team.self.role = 'member';
  await expect.poll(() => clock.advance(1000).then(() => helper.output())).toContain('/1/release');
  expect(await hasAddress()).toBe(false);
  team.self.role = 'leader';
  await expect.poll(afterTick).toBe(true);
  await expect.poll(hasAddress).toBe(false);
  expect((await ask('claim', { ip: '10.78.0.11' })).error.code).toBe('wrong-address');
});
