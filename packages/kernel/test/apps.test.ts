import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { generateSigningKey, signFiles, writeZip } from '../src/archive/index.ts';
import { component, token } from '../src/model/index.ts';
import { appFiles, scratch, startRig } from './support/rig.ts';

const app = (activate, more = {}) => [component({ name: 'c', activate, ...more })];
const fails = () => {
  throw new Error('broken');
};
const revisions = (rig, id) => readdirSync(join(rig.dataDir, 'apps/unpacked', id));

test('every action word gives its state, and the app sees why it starts and stops', async () => {
  const [rig, seen] = [await startRig(), []];
  const code = app((_, { app, onDeactivate }) => {
    seen.push(app.state);
    onDeactivate(() => seen.push(`${app.state} after ${rig.events.at(-1).type}`));
  });
  expect(await rig.apps.stage(rig.zip('app', code))).toMatchObject({ state: 'STAGED', deployed: 0 });
  const states = [];
  for (const action of ['install', 'start', 'stop', 'start', 'disable', 'enable']) {
    states.push((await rig.apps.act('app', action)).state);
  }
  expect(states).toEqual(['ACTIVE', 'ACTIVE', 'RESOLVED', 'ACTIVE', 'DISABLED', 'ACTIVE']);
  await rig.apps.uninstall('app');
  expect(seen).toEqual([
    ...['INSTALLING', 'STOPPING after STOPPING', 'STARTING', 'DISABLING after DISABLING'],
    ...['ENABLING', 'UNINSTALLING after UNINSTALLING'],
  ]);
  expect(readdirSync(join(rig.dataDir, 'apps/unpacked'))).toEqual([]);
});

test('states survive a restart', async () => {
  const rig = await startRig();
  for (const id of ['on', 'off', 'next']) await rig.deploy(id);
  await rig.apps.act('off', 'disable');
  for (const id of ['next', 'new']) await rig.apps.stage(rig.zip(id));
  await rig.restart();
  expect(
    ['on', 'off', 'next', 'new'].map((id) => rig.apps.get(id)).map(({ state, running }) => [state, running]),
  ).toEqual([
    ['ACTIVE', true],
    ['DISABLED', false],
    ['UPGRADE_STAGED', true],
    ['STAGED', false],
  ]);
  expect([(await rig.apps.act('next', 'cancel')).state, await rig.apps.act('new', 'cancel')]).toEqual([
    'ACTIVE',
    undefined,
  ]);
});

test('an upgrade keeps one previous version to roll back to', async () => {
  const rig = await startRig();
  for (const version of ['1.0.0', '2.0.0', '3.0.0']) await rig.deploy({ id: 'app', version });
  expect(revisions(rig, 'app')).toHaveLength(2);
  await rig.restart();
  expect(await rig.apps.act('app', 'rollback')).toMatchObject({
    version: '2.0.0',
    previous: { version: '3.0.0' },
  });
});

test.each([
  ['does not load', {}, { main: 'syntax error' }, 'Unexpected identifier'],
  ['does not resolve', { requires: { apps: { absent: '^1' } } }, undefined, 'requires the app absent ^1'],
  ['throws', {}, app(fails), 'broken'],
  ['never activates', {}, app(() => new Promise(() => {})), 'did not finish within'],
  [
    'waits for a service',
    {},
    app(() => {}, { needs: { absent: token('absent') } }),
    'provides the service absent',
  ],
  [
    'is unhealthy',
    {},
    app((_, c) => c.addHealthCheck(() => ({ status: 'CRITICAL', reason: 'no link' }))),
    'no link',
  ],
])('an upgrade that %s is rolled back, and says why', async (_, manifest, code, reason) => {
  const rig = await startRig({ deadlineMs: 200 });
  await rig.deploy(
    'app',
    app(() => {}),
  );
  await expect(rig.deploy({ id: 'app', version: '2.0.0', ...manifest }, code)).rejects.toMatchObject({
    code: 'upgrade-failed',
    message: expect.stringMatching(new RegExp(`1.0.0 is running again: .*${reason.replace('^', '.')}`)),
  });
  await rig.kernel.settled();
  expect(rig.apps.get('app')).toMatchObject({ version: '1.0.0', state: 'ACTIVE', running: true });
  expect(rig.eventsOf('app').slice(-2)).toEqual(['UPGRADING', 'UPGRADE_FAILED']);
  expect(revisions(rig, 'app')).toHaveLength(1);
});

test('an upgrade goes through although the old version hangs while it stops', async () => {
  const rig = await startRig({ deadlineMs: 50 });
  await rig.deploy(
    'app',
    app((_, { onDeactivate }) => onDeactivate(() => new Promise(() => {}))),
  );
  await rig.deploy({ id: 'app', version: '2.0.0' });
  await rig.kernel.settled();
  expect(rig.apps.get('app')).toMatchObject({ version: '2.0.0', state: 'ACTIVE' });
  expect(rig.events.at(-1)).toMatchObject({ type: 'FAULT', failure: { code: 'deadline' } });
});

const library = (version) => ({ lib: { code: `exports.version = '${version}'`, exports: { lib: version } } });
const importer = (key, range) => ({
  code: `require('shared').${key} = require('lib').version`,
  imports: { lib: range },
});

test('imports resolve by range, so two apps hold different versions of one library', async () => {
  const rig = await startRig();
  await rig.deploy('old-user', { main: importer('old', '^1.0.0') });
  expect((await rig.apps.health('old-user')).reason).toContain(
    'imports lib ^1.0.0, but no running app exports it',
  );
  await rig.deploy('lib1', library('1.2.0'));
  await rig.deploy('lib2', library('2.0.0'));
  await rig.deploy({ id: 'private', scoped: true }, library('2.5.0'));
  await rig.deploy('new-user', { main: importer('new', '>=1') });
  await rig.deploy('own-user', { main: importer('own', '*'), ...library('0.1.0') });
  expect(rig.shared).toEqual({ old: '1.2.0', new: '2.0.0', own: '0.1.0' });

  await rig.deploy('lib1', library('1.3.0'));
  expect(rig.shared.old).toBe('1.3.0');
  await expect(rig.deploy('lib1', library('3.0.0'))).rejects.toThrow(
    'old-user imports lib ^1.0.0, but only 3.0.0, 2.0.0',
  );
  expect(rig.apps.get('old-user').running).toBe(true);
  await rig.apps.act('lib1', 'disable');
  expect(rig.apps.get('old-user')).toMatchObject({ state: 'ACTIVE', running: false });
});

test('signers are trusted and distrusted without a restart, and checked at every load', async () => {
  const rig = await startRig({ allowUnsigned: false });
  const { privateKey, publicKey } = generateSigningKey();
  const zip = writeZip(signFiles(appFiles({ id: 'app' }), privateKey));
  await expect(rig.apps.stage(rig.zip('app'))).rejects.toThrow('app is unsigned');
  const refusal = await rig.apps.stage(zip).catch((error) => error);
  expect(existsSync(join(rig.dataDir, 'apps/unpacked'))).toBe(false);
  await expect(rig.kernel.signers.add(privateKey)).rejects.toThrow('This is a private key');

  const { fingerprint } = await rig.kernel.signers.add(refusal.details.publicKey, 'team');
  expect(refusal.message).toContain(fingerprint);
  await rig.apps.stage(zip);
  const { folder } = await rig.apps.act('app', 'install');
  await rig.kernel.signers.remove(fingerprint);
  await rig.restart();
  expect(rig.apps.get('app')).toMatchObject({ state: 'DISABLED', failure: { code: 'untrusted-signer' } });
  await rig.restart({ trust: { team: publicKey } });
  expect(rig.apps.get('app').state).toBe('ACTIVE');

  writeFileSync(join(folder, 'bundles/main/index.cjs'), `require('shared').ran = true`);
  await rig.restart({ trust: { team: publicKey } });
  expect(rig.apps.get('app').failure.message).toContain('"bundles/main/index.cjs" was changed after signing');
  expect(rig.shared.ran).toBeUndefined();
});

function shippedFolder(id) {
  const folder = scratch();
  for (const [path, bytes] of appFiles({ id, aliases: ['old.name'] })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return { folder };
}

test('a shipped app can be disabled or replaced, and an essential one cannot', async () => {
  const rig = await startRig({ shipped: [shippedFolder('shipped')] });
  await expect(rig.apps.act('listener', 'disable')).rejects.toMatchObject({ code: 'essential-app' });
  await expect(rig.apps.stage(rig.zip('listener'))).rejects.toMatchObject({ code: 'essential-app' });
  await expect(rig.apps.uninstall('shipped')).rejects.toThrow('Disable it');
  await rig.apps.act('old.name', 'disable');
  await rig.restart();
  expect(rig.apps.get('shipped').state).toBe('DISABLED');
  await rig.deploy({ id: 'shipped', version: '2.0.0' });
  await rig.restart();
  expect(rig.apps.get('shipped')).toMatchObject({ version: '2.0.0', shipped: false, running: true });
  await rig.apps.uninstall('shipped');
  expect(rig.apps.get('shipped')).toMatchObject({ version: '1.0.0', shipped: true, running: true });
});

test('safe mode runs only shipped apps, and forgets nothing', async () => {
  const rig = await startRig({ shipped: [shippedFolder('shipped')] });
  for (const id of ['a', 'b', 'shipped']) await rig.deploy({ id, version: '2.0.0' });
  await rig.restart({ safeMode: true });
  expect(rig.apps.get('shipped')).toMatchObject({ version: '1.0.0', running: true });
  expect([rig.apps.get('a').state, rig.kernel.wiring.why('a').code]).toEqual(['RESOLVED', 'safe-mode']);
  expect(await rig.apps.act('b', 'start')).toMatchObject({ state: 'ACTIVE', running: true });
  await rig.restart();
  expect(['a', 'shipped'].map((id) => rig.apps.get(id))).toMatchObject([
    { running: true },
    { version: '2.0.0' },
  ]);
});

test('a quarantined revision does not run; if it was an upgrade, the old one does', async () => {
  const rig = await startRig();
  const { revision } = await rig.deploy('a');
  await rig.deploy('b');
  const { staged } = await rig.apps.stage(rig.zip({ id: 'b', version: '2.0.0' }));
  const loop = { code: 'endless-loop', message: 'It never returned.' };
  await rig.restart({
    quarantine: [
      { appId: 'a', revision, ...loop },
      { appId: 'b', revision: staged.revision, ...loop },
    ],
  });
  expect(rig.events.slice(-2).map(({ type }) => type)).toEqual(['FAILED', 'UPGRADE_FAILED']);
  await rig.restart();
  expect(['a', 'b'].map((id) => rig.apps.get(id))).toMatchObject([
    { state: 'DISABLED', failure: loop },
    { state: 'ACTIVE', version: '1.0.0' },
  ]);
});

test('an essential app that fails ends the start with its error', async () => {
  await expect(
    startRig({ shipped: [{ id: 'web', essential: true, components: app(fails) }] }),
  ).rejects.toThrow('broken');
});

test.each([
  ['{"format": 2, "items": []}', 'Use the newer Caravan'],
  ['{"format": 1, "ite', 'Restore it from a backup'],
])('a journal that cannot be read is left alone: %s', async (content, advice) => {
  const rig = await startRig();
  await rig.deploy('app');
  const journal = join(rig.dataDir, 'apps/journal.json');
  writeFileSync(journal, content);
  await expect(rig.restart()).rejects.toThrow(advice);
  expect([readFileSync(journal, 'utf8'), revisions(rig, 'app').length]).toEqual([content, 1]);
});

test('an operation that cannot be stored changes nothing', async () => {
  const rig = await startRig();
  await rig.deploy('app');
  await rig.apps.stage(rig.zip({ id: 'app', version: '2.0.0' }));
  mkdirSync(join(rig.dataDir, 'apps/journal.json.new'));
  await expect(rig.apps.uninstall('app')).rejects.toThrow('Cannot write');
  await expect(rig.apps.act('app', 'upgrade')).rejects.toThrow('Cannot write');
  expect(rig.apps.get('app')).toMatchObject({ version: '1.0.0', running: true });
});
