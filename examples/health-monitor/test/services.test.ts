import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { Alerts, AuditLog, type BackupListener, Backups, CaravanError, Mastership } from '@caravan/sdk';
import { line } from '@caravan/sdk/simulation';
import { eventually, standIn, startApp, type TestApp } from '@caravan/sdk/testing';
import { Latencies, SwitchDao } from 'hm.api';
import type { Switch } from 'hm.model';

const S1 = '00:00:00:00:00:01';
const S2 = '00:00:00:00:00:02';

const statesAre = (app: Pick<TestApp, 'rest'>, ...wanted: string[]) =>
  eventually(async () => {
    const { body } = await app.rest.get('/sdn/hm/v1.0/switches?sort=mac_address');
    assert.deepEqual(
      body.switches.map((each: Switch) => each.active_state),
      wanted,
    );
  });

test('keeps working while alerts and the audit log come and go', async () => {
  await using app = await startApp({ network: line(1), without: ['caravan.alerts', 'caravan.audit'] });
  await statesAre(app, 'ON');
  const told: string[] = [];
  const both = [
    standIn(Alerts, { topic: () => {}, raise: ({ severity }) => void told.push(severity) }),
    standIn(AuditLog, { record: ({ description }) => void told.push(description) }),
  ];

  for (const each of both) await app.offer(each);
  app.network.switch('s1').stop();
  await eventually(() => assert.deepEqual(told, ['WARNING', `00:00:${S1} is OFF`]));

  for (const each of both) await app.withdraw(each);
  app.network.switch('s1').start();
  await statesAre(app, 'ON');
  assert.equal(told.length, 2);
});

test('notices a switch that left while the app was disabled, and adds none unless told to', async () => {
  await using app = await startApp({ network: line(1) });
  await statesAre(app, 'ON');
  await app.configure('manager', { discover: false });
  await app.apps.act(app.id, 'disable');
  app.network.switch('s1').stop();
  await app.apps.act(app.id, 'enable');
  await app.advance(10_000);
  await statesAre(app, 'OFF');

  app.network.addSwitch({ name: 's2' });
  app.network.switch('s1').start();
  await app.connect();
  await statesAre(app, 'ON');
});

test('measures latency at the configured interval, and takes it through a backup', async (t) => {
  const listeners: BackupListener[] = [];
  const replace = [standIn(Backups, { register: async (listener) => void listeners.push(listener) })];
  await using app = await startApp({ network: line(1), needs: { latencies: Latencies }, replace });
  await app.advance(5000);
  await app.configure('probe', { interval: 1 });
  await app.advance(3000);
  const samples = app.services.latencies.of(S1);
  assert.equal(samples.length, 4);
  assert.match((await app.rest.get('/metrics')).body, /echo_latency_seconds_count\S* 4$/m);
  assert.deepEqual((await app.rest.get('/sdn/hm/v1.0/ui/overview')).body.samples, samples);

  const folder = mkdtempSync(join(tmpdir(), 'hm-backup-'));
  t.after(() => rmSync(folder, { recursive: true }));
  await listeners[0]?.onBackupStart(folder);
  await app.apps.act(app.id, 'disable');
  await app.apps.act(app.id, 'enable');
  assert.deepEqual(app.services.latencies.of(S1), []);
  await listeners[1]?.onRestoreStart(folder);
  assert.deepEqual(app.services.latencies.of(S1), samples);
});

test('acts only on the switches that this controller is master of', async () => {
  const mastership = standIn(Mastership, {
    follow({ dpid }, assign) {
      if (dpid.endsWith(S1)) void assign({ role: 'master', generation: 1n });
      return { dispose: () => {} };
    },
  });
  const needs = { dao: SwitchDao, latencies: Latencies };
  const without = ['caravan.teaming'];
  await using app = await startApp({ network: line(2), needs, without, replace: [mastership] });
  const elsewhere = { id: 'b', mac_address: S2, ip_address: '192.0.2.2', friendly_name: 'b' };
  await statesAre(app, 'ON');
  await app.services.dao.put({ ...elsewhere, active_state: 'OFF' });
  await app.advance(11_000);
  await app.rest.put('/sdn/hm/v1.0/switches/b', { switch: { friendly_name: 'renamed' } });
  await statesAre(app, 'ON', 'OFF');
  assert.deepEqual(
    [S1, S2].map((mac) => app.services.latencies.of(mac).length),
    [2, 0],
  );
});

test('warns, and stays up, while its store is down', async () => {
  const down = new CaravanError('unavailable', 'store-full', 'The disk is full.');
  const replace = [standIn(SwitchDao, { withMac: () => Promise.reject(down) })];
  await using app = await startApp({ network: line(1), replace });
  const { status, reason } = await app.apps.health(app.id);
  assert.equal(status, 'WARN');
  assert.match(String(reason), /out of date: The disk is full/);
});
