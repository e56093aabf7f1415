import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { DAY, startRig } from './rig.ts';

const alert = (description, severity = 'INFO', topic = 'links') => ({ topic, severity, description });
const list = async (rig, query = '') => (await rig.reader.get(`/alerts${query}`)).body.alerts;
const texts = async (rig, query) => (await list(rig, query)).map(({ desc }) => desc);

test('alerts are listed newest first, filtered, and paged through a header', async () => {
  await using rig = await startRig();
  rig.alerts.raise(alert('a'));
  await rig.clock.advance(1000);
  rig.alerts.raise(alert('b', 'CRITICAL'));
  rig.alerts.raise(alert('c', 'CRITICAL', 'ports'));

  expect((await list(rig))[2]).toEqual({
    uid: expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/),
    system_uid: rig.systems.self.uid,
    topic: 'links',
    org: 'test.app',
    ts: '2030-01-01T00:00:00.000Z',
    sev: 'INFO',
    state: true,
    desc: 'a',
    repeats: 0,
  });
  expect(await texts(rig, '?topic=links')).toEqual(['b', 'a']);
  expect(await texts(rig, '?sev=CRITICAL&state=true')).toEqual(['c', 'b']);
  expect(await texts(rig, '?start="2030-01-01T00:00:01Z"')).toEqual(['c', 'b']);
  expect(await texts(rig, '?end=2030-01-01T01:00:00+01:00')).toEqual(['a']);
  expect(await texts(rig, '?start=2030-01-01&end=2030-01-01')).toHaveLength(3);
  expect(await texts(rig, '?start=2031-01-01&end=2030-01-01')).toEqual([]);

  const first = await rig.reader.get('/alerts?limit=2');
  expect(Object.keys(first.body)).toEqual(['alerts']);
  const second = await rig.reader.get(`/alerts?limit=2&mark=${first.headers['x-next-mark']}`);
  expect(second.body.alerts).toMatchObject([{ desc: 'a' }]);
  expect(second.headers['x-next-mark']).toBeUndefined();

  for (const query of ['start=2030-02-30', 'end=soon', 'start=2030-13-01', 'mark=x', 'limit=0', 'sev=BAD'])
    expect((await rig.reader.get(`/alerts?${query}`)).status, query).toBe(400);
});

test('the summary follows acknowledgements, and lists the worst first', async () => {
  await using rig = await startRig();
  const summary = async () => (await rig.reader.get('/alerts/summary')).body.alert_summary;
  rig.alerts.raise(alert('worst', 'CRITICAL'));
  for (let n = 0; n < 450; n++) rig.alerts.raise(alert(`n${n}`));
  const { top, ...counts } = await summary();
  expect(counts).toEqual({ active: 451, critical: 1, warning: 0, info: 450 });
  expect(top.map(({ desc }) => desc).slice(0, 3)).toEqual(['worst', 'n449', 'n448']);
  expect(top).toHaveLength(10);

  expect((await rig.rest.post('/alerts/acknowledge?sev=INFO')).body).toEqual({ acknowledged: 450 });
  expect(await summary()).toMatchObject({ active: 1, top: [{ desc: 'worst' }] });
  const path = `/alerts/${top[0].uid}`;
  expect((await rig.reader.put(path, { alert: { state: false } })).status).toBe(403);
  expect((await rig.rest.put(path, { alert: { state: false } })).body.alert.state).toBe(false);
  expect(await summary()).toMatchObject({ active: 0, top: [] });
  expect((await rig.rest.delete(path)).status).toBe(405);
  expect((await rig.rest.get('/alerts/none')).status).toBe(404);
});

test('repeats are folded until the window ends or the alert is acknowledged', async () => {
  await using rig = await startRig();
  const heard = [];
  rig.alerts.listen(({ description }) => heard.push(description), ['links']);
  rig.alerts.raise(alert('other', 'INFO', 'ports'));
  for (let n = 0; n < 5; n++) rig.alerts.raise(alert('down'));
  expect(await list(rig, '?topic=links')).toMatchObject([{ repeats: 4 }]);
  await rig.clock.advance(60_000);
  rig.alerts.raise(alert('down'));
  await rig.rest.post('/alerts/acknowledge');
  rig.alerts.raise(alert('down'));
  expect((await list(rig, '?topic=links')).map(({ repeats, state }) => [repeats, state])).toEqual([
    [0, true],
    [0, false],
    [4, false],
  ]);
  expect(heard).toEqual(['down', 'down', 'down']);
});

test('a flood of different alerts is cut off, and counted in one that names the app', async () => {
  await using rig = await startRig();
  for (let n = 0; n < 700; n++) rig.alerts.raise(alert(`n${n}`));
  expect(await list(rig, '?topic=links')).toHaveLength(600);
  expect(await list(rig, '?topic=apps')).toMatchObject([{ subject: 'test.app', repeats: 99 }]);
});

test('raising works while the store is down, and the alert is stored once it is back', async () => {
  await using rig = await startRig();
  const heard = [];
  rig.alerts.listen(({ description }) => heard.push(description));
  rig.storeDown = true;
  rig.alerts.raise(alert('held'));
  expect((await rig.reader.get('/alerts')).status).toBe(503);
  expect(heard).toEqual(['held']);
  await rig.clock.advance(3000);
  const health = () => rig.harness.apps.health('caravan.alerts');
  expect(await health()).toMatchObject({ status: 'WARN', reason: expect.stringContaining('disk is full') });
  rig.storeDown = false;
  await rig.clock.advance(1000);
  await expect.poll(health).toEqual({ status: 'OK' });
  expect(await texts(rig, '')).toEqual(['held']);
});

test('a malformed alert is logged once, and a listener that throws stops only its app', async () => {
  await using rig = await startRig();
  for (const bad of [undefined, alert('x', 'LOUD'), alert(7), alert('x', 'INFO', 'a b')])
    rig.alerts.raise(bad);
  expect(rig.harness.logs.filter(({ level }) => level === 'error')).toMatchObject([
    { fields: { app: 'test.app' } },
  ]);
  rig.alerts.listen(() => Promise.reject(new Error('boom')), ['links']);
  rig.alerts.raise(alert('x'));
  await expect
    .poll(() => texts(rig, '?topic=apps'))
    .toEqual([expect.stringMatching(/^test.app .* disabled: .*boom/)]);
});

test('topics outlast their app, and old alerts are trimmed unless that is turned off', async () => {
  const folder = scratchFolder();
  const first = await startRig({ dataDir: folder.path });
  first.alerts.topic('links', 'Links that change');
  for (let n = 0; n < 250; n++) first.alerts.raise(alert(`old ${n}`));
  await first.rest.put('/configs/com.hp.sdn.adm.alert.impl.AlertManager', {
    config: { 'trim.enabled': 'false' },
  });
  await first.stop();

  const rig = await startRig({ dataDir: folder.path, now: first.clock.now() + 14 * DAY });
  expect((await rig.reader.get('/alerts/topics?org=test.app')).body.alert_topics).toEqual([
    { topic: 'links', org: 'test.app', desc: 'Links that change' },
  ]);
  rig.alerts.raise(alert('new'));
  await rig.clock.advance(60_000);
  expect(await list(rig)).toHaveLength(251);
  await rig.rest.delete('/configs/caravan.alerts.manager');
  await rig.clock.advance(60_000);
  await expect.poll(() => texts(rig, '')).toEqual(['new']);
  await rig.stop();
  folder.remove();
});
