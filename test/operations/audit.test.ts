import { component, setting, Type } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { DAY, startRig } from './rig.ts';

const entries = async (rig, query = '') => (await rig.reader.get(`/auditlog${query}`)).body.audit_log_entries;
const route = (rig, more) =>
  rig.web.route({
    method: 'POST',
    path: '/sdn/v2.0/things/:id',
    summary: 'Test',
    handle: () => ({}),
    ...more,
  });

test("an app's route is recorded, with the values that its schema names and no others", async () => {
  await using rig = await startRig();
  const body = Type.Object({
    name: Type.String(),
    ports: Type.Array(Type.Union([Type.Integer(), Type.Object({ n: Type.Integer() })])),
    authKey: Type.String(),
    word: Type.String({ writeOnly: true }),
    url: Type.String(),
    free: Type.Record(Type.String(), Type.String()),
  });
  route(rig, { path: '/sdn/v2.0/things/:id/:token', body });
  const sent = {
    name: 'a',
    ports: [1, { n: 2 }],
    authKey: 'S',
    word: 'S',
    url: 'db://u:S@h/',
    free: { x: 'S' },
    extra: 'S',
  };
  await rig.rest.post('/things/7/S', sent);

  const [{ data, ...entry }] = await entries(rig);
  expect(entry).toEqual({
    uid: expect.any(String),
    system_uid: rig.systems.self.uid,
    ts: '2030-01-01T00:00:00.000Z',
    user: 'kim',
    origin: '127.0.0.1',
    activity: 'POST /sdn/v2.0/things/:id/:token',
    outcome: 'success',
    description: 'POST /sdn/v2.0/things/7/********: 200',
  });
  expect(JSON.parse(data).body).toMatchObject({ name: 'a', ports: [1, { n: 2 }] });
  expect(data).not.toContain('S');
});

test('refusals and failures are recorded, and reads are not', async () => {
  await using rig = await startRig();
  route(rig, { body: 'text', handle: ({ body }) => Promise.reject(new Error(body)) });
  route(rig, { path: '/sdn/v2.0/search', audit: false });
  await rig.anonymous.get('/alerts');
  await rig.reader.get('/alerts');
  await rig.rest.post('/search');
  await rig.reader.post('/things/1');
  await rig.rest.post('/things/1', 'hunter');
  expect(await entries(rig)).toMatchObject([
    {
      user: 'kim',
      outcome: 'failed',
      description: 'POST /sdn/v2.0/things/1: 500 internal-error',
      data: '{"body":"[6 characters]"}',
    },
    { user: 'lee', outcome: 'refused', description: 'POST /sdn/v2.0/things/1: 403 admin-only' },
    { user: '', outcome: 'refused', description: 'GET /sdn/v2.0/alerts: 401 no-token' },
  ]);
  const activity = 'activity=POST /sdn/v2.0/things/:id';
  for (const [query, count] of [
    ['outcome=refused', 2],
    ['user=lee', 1],
    [activity, 2],
    [`${activity}&user=kim`, 1],
    ['end=2029-12-31', 0],
  ])
    expect(await entries(rig, `?${query}`), query).toHaveLength(count);
  expect((await rig.rest.delete('/auditlog')).status).toBe(405);
});

test('a flood of refusals becomes a count', async () => {
  await using rig = await startRig();
  await Promise.all(Array.from({ length: 63 }, () => rig.anonymous.get('/alerts')));
  await rig.clock.advance(60_000);
  const all = await entries(rig);
  expect(all).toHaveLength(61);
  expect(all[0].description).toBe('3 more calls were refused in the last minute');
});

test('a change of configuration names its keys, and hides a secret value', async () => {
  const config = {
    size: setting.integer({ default: 1, description: 'Size' }),
    word: setting.secret({ description: 'Word' }),
  };
  await using rig = await startRig({ components: [component({ name: 'tuned', config, activate() {} })] });
  await rig.rest.put('/configs/test.app.tuned', { config: { size: '5', word: 'hunter' } });
  expect(JSON.stringify((await rig.reader.get('/support')).body)).not.toContain('hunter');
  await rig.rest.put('/configs/test.app.tuned', { config: { size: 'x', word: 'hunter' } });
  await rig.rest.delete('/configs/test.app.tuned', { config: { word: 'hunter' } });
  expect((await entries(rig)).map(({ data }) => data)).toEqual([
    '{"reset":["word"]}',
    '',
    '{"set":[{"name":"size","value":5},{"name":"word","value":"********"}]}',
  ]);
});

test('a change is still recorded if its audit function throws or the store is down', async () => {
  await using rig = await startRig();
  route(rig, { audit: () => JSON.parse('') });
  rig.storeDown = true;
  expect((await rig.rest.post('/things/1')).status).toBe(200);
  expect((await rig.rest.get('/auditlog/csv')).status).toBe(503);
  rig.storeDown = false;
  expect(await entries(rig, '?outcome=success')).toMatchObject([
    { description: 'POST /sdn/v2.0/things/1: 200' },
  ]);
});

test('the export holds every entry, beyond one page, and no formula', async () => {
  await using rig = await startRig();
  for (let n = 0; n < 1500; n++) rig.audit.record({ activity: 'a', description: `n${n}` });
  rig.audit.record({ activity: 'a', user: `${'é'.repeat(198)}😀😀`, description: '=1+1, "ü"' });
  expect(await entries(rig)).toHaveLength(1000);
  const { headers, body } = await rig.reader.get('/auditlog/csv?activity=a');
  const lines = body.trimEnd().split('\r\n');
  expect(headers['content-type']).toBe('text/csv');
  expect(lines).toHaveLength(1502);
  expect(lines[0]).toBe(
    '\uFEFF"uid","system_uid","ts","user","origin","activity","outcome","description","data"',
  );
  expect(lines[1]).toContain(`"test.app","a","success","'=1+1, ""ü""",""`);
});

test('entries are trimmed after a year', async () => {
  const folder = scratchFolder();
  const first = await startRig({ dataDir: folder.path });
  first.audit.record({ activity: 'old', description: '' });
  await first.clock.advance(120_000);
  first.audit.record({ activity: 'younger', description: '' });
  await first.stop();
  const rig = await startRig({ dataDir: folder.path, now: first.clock.now() - 120_000 + 365 * DAY });
  await rig.clock.advance(60_000);
  await expect.poll(() => entries(rig)).toMatchObject([{ activity: 'younger' }]);
  await rig.stop();
  folder.remove();
});
