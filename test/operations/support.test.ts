import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { component, SupportContributor, Systems, TeamMembers } from '@caravan/sdk';
import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { startRig } from './rig.ts';

test('the uid, install id and address last; a newer identity file is refused', async () => {
  const folder = scratchFolder();
  const first = await startRig({ dataDir: folder.path });
  const { uid } = first.systems.self;
  const installId = await first.reader.get('/licenses/installid');
  expect(installId).toMatchObject({
    headers: { 'content-type': 'text/plain' },
    body: expect.stringMatching(/^\d{14}$/),
  });
  expect((await first.reader.get('/licenses')).body).toEqual({ licenses: [] });
  expect((await first.reader.get('/licenses/1')).status).toBe(404);
  expect((await first.rest.put(`/systems/${uid}`, { system: { ip: 'here' } })).status).toBe(400);
  await first.rest.put(`/systems/${uid}`, { system: { ip: '127.0.0.7' } });
  await first.stop();

  const rig = await startRig({ dataDir: folder.path });
  expect((await rig.reader.get('/systems?ip="127.0.0.7"')).body.systems).toMatchObject([
    { uid, self: true, role: 'leader', status: 'active' },
  ]);
  expect((await rig.reader.get('/systems?ip=127.0.0.1')).body.systems).toEqual([]);
  expect((await rig.reader.get('/licenses/installid')).body).toBe(installId.body);
  await rig.stop();

  writeFileSync(join(folder.path, 'support/system.json'), '{"format":2}');
  await expect(startRig({ dataDir: folder.path })).rejects.toThrow('A newer Caravan');
  folder.remove();
});

test('a team supplies the members', async () => {
  const team = component({
    name: 'team',
    provides: TeamMembers,
    needs: { systems: Systems },
    activate({ systems: { self } }) {
      return {
        list: () => [
          { ...self, role: 'member' },
          { ...self, uid: 'other' },
        ],
      };
    },
  });
  await using rig = await startRig({ components: [team] });
  expect(rig.systems.self.role).toBe('member');
  expect((await rig.reader.get('/systems/other')).body.system).toMatchObject({ self: false, role: 'leader' });
  expect((await rig.rest.put('/systems/other', { system: { ip: '127.0.0.7' } })).status).toBe(409);
});

test('the report has the entry alert, and outlasts contributors that throw or hang', async () => {
  let asked = false;
  const contributor = (id, content) =>
    component({ name: id, provides: SupportContributor, activate: () => ({ id, title: id, content }) });
  await using rig = await startRig({
    components: [
      contributor('throws', () => Promise.reject(new Error('boom'))),
      contributor('hangs', () => new Promise(() => (asked = true))),
    ],
  });
  expect((await rig.reader.get('/support?id=alert&fields=content')).body.support_report).toEqual([
    { content: expect.arrayContaining(['Active, CRITICAL: 0']) },
  ]);
  const report = rig.reader.get('/support?id=throws,hangs');
  await expect.poll(() => asked).toBe(true);
  await rig.clock.advance(5000);
  expect((await report).body.support_report.map(({ content }) => content)).toEqual([
    ['Not available: boom'],
    ['Not available: no answer within 5 s'],
  ]);
});

test("one app's lines are read and followed, at a level that changes live", async () => {
  await using rig = await startRig();
  const lines = async (query) => (await rig.rest.get(`/logs/lines?app=test.app&${query}`)).body.log_lines;
  const log = rig.log.child({ app: 'test.app' });
  log.debug('hidden');
  log.info({ port: 3 }, 'first');
  const [first] = await lines('');
  expect(first).toMatchObject({ level: 'info', app: 'test.app', msg: 'first', fields: { port: 3 } });

  const next = lines(`after=${first.sequence}&wait=25`);
  const levels = (log_levels) => rig.rest.put('/logs/levels', { log_levels });
  expect((await levels({ apps: { 'test.app': 'debug' } })).body.log_levels).toEqual({
    level: 'info',
    apps: { 'test.app': 'debug' },
  });
  rig.log.info('of the controller');
  log.debug('second');
  expect(await next).toMatchObject([{ msg: 'second' }]);
  expect(await lines('limit=1')).toMatchObject([{ msg: 'second' }]);
  expect(await lines('level=info')).toMatchObject([{ msg: 'first' }]);

  await levels({ level: 'error', apps: { 'test.app': null } });
  log.warn('hidden');
  expect(await lines('')).toHaveLength(2);
  expect((await levels({ apps: { typo: 'debug' } })).status).toBe(404);
  expect((await rig.reader.get('/logs/lines')).status).toBe(403);
});

test('the logs come as a zip in a zip', async () => {
  await using rig = await startRig();
  rig.log.info('for the file');
  const { headers, bytes } = await rig.rest.get('/logs');
  expect(headers['content-disposition']).toBe('attachment; filename=caravan-logs-20300101T000000Z.zip');
  const inner = new AdmZip(bytes).readFile(`${rig.systems.self.uid}.zip`);
  expect(JSON.parse(new AdmZip(inner).readAsText('caravan.log'))).toMatchObject({
    level: 'info',
    msg: 'for the file',
  });
});

test('jobs run on time, never overlap, outlast a failure and end with their app', async () => {
  await using rig = await startRig();
  const start = rig.clock.now();
  const times = [];
  let signal: AbortSignal;
  rig.scheduler.schedule({
    name: 'cron',
    cron: '*/2 1 * * *',
    timeZone: 'Europe/Paris',
    run: () => times.push(rig.clock.now() - start),
  });
  rig.scheduler.schedule({
    name: 'fails',
    every: 100_000,
    delay: 0,
    run: () => Promise.reject(new Error('boom')),
  });
  rig.scheduler.schedule({
    name: 'hangs',
    every: 60_000,
    run: (given) => new Promise(() => (signal = given)),
  });
  await rig.clock.advance(240_000);
  expect(times).toEqual([120_000, 240_000]);
  expect((await rig.reader.get('/jobs')).body.jobs).toMatchObject([
    { name: 'cron', app: 'test.app', runs: 2, next: '2030-01-01T00:06:00.000Z' },
    { name: 'fails', runs: 3, failures: 3, last: { error: 'boom' } },
    { name: 'hangs', running: true, skipped: 3 },
  ]);
  expect((await rig.rest.post('/jobs/test.app/cron/run')).status).toBe(202);
  expect((await rig.rest.post('/jobs/test.app/hangs/run')).status).toBe(409);

  const run = () => {};
  for (const bad of [
    { every: 1 },
    { every: Number.NaN },
    { cron: 'often' },
    { cron: '0 0 30 2 *' },
    { cron: '* * * * *', timeZone: 'Mars' },
  ])
    expect(() => rig.scheduler.schedule({ name: 'bad', run, ...bad })).toThrow('cannot be scheduled');
  expect(() => rig.scheduler.schedule({ name: 'cron', every: 100, run })).toThrow('already');

  await rig.harness.apps.act('test.app', 'disable');
  await rig.clock.advance(120_000);
  expect([times.length, signal.aborted]).toEqual([3, true]);
  expect((await rig.reader.get('/jobs')).body.jobs).toEqual([]);
});
