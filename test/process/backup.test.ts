import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readArchive } from '../../plugins/core/backup/src/read-archive.ts';
import { rezipped, unzipped } from '../../plugins/core/backup/test/support.ts';
import { addAlerts, alertsUrl, countAlerts } from '../support/alert-store.ts';
import { appZip, exampleZip } from '../support/apps.ts';
import { caravan } from '../support/command.ts';
import { ADMIN, type Controller, startController } from '../support/controller.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
});
afterAll(() => controller?.close());

const file = (name) => join(controller.folder, name);
const command = (...args) =>
  caravan(args, { env: { CARAVAN_HOME: file('home'), CARAVAN_PASSWORD: ADMIN.password } });
const installed = async () =>
  (await controller.rest.get('/apps')).body.apps.flatMap(({ uid }) =>
    uid.startsWith('caravan.') ? [] : uid,
  );
const statusOf = (kind) => controller.rest.get(`/${kind}/status`).then(({ body }) => body, String);

describe('the alert-store example', () => {
  test('migrates, filters, pages and trims', async () => {
    const { rest } = controller;
    const source = `import { component, entity, Store, Type } from '@caravan/sdk';
      const Old = entity({ name: 'alert', version: 1, key: 'id', fields: Type.Object({ id: Type.String() }) });
      export default component({ name: 'main', needs: { store: Store }, async activate({ store }) {
        await (await store.open(Old)).put({ id: 'old', topic: 'fans', text: '', time: 100, urgent: true, acknowledged: false });
      } });`;
    await rest.deploy(await appZip({ id: 'example.alert-store', version: '0.1.0', source }));
    await rest.uninstall('example.alert-store');
    await rest.deploy(exampleZip('alert-store'));
    await addAlerts(rest, 12, (n) => ({
      severity: ['info', 'warning', 'critical'][n % 3],
      topic: `links/${n % 2}`,
    }));
    const get = async (query) => (await rest.get(alertsUrl(rest, query))).body;
    const times = ({ rows }) => rows.map(({ time }) => time);
    const query = '?severity=warning&severity=critical&from=5&limit=4';
    const first = await get(query);
    expect([times(first), times(await get(`${query}&mark=${first.next}`))]).toEqual([
      [100, 11, 10, 8],
      [7, 5],
    ]);
    expect(times(await get('/search?topic=fa'))).toEqual([100]);
    await rest.post(alertsUrl(rest, '/old/acknowledge'));
    expect((await get('/old')).alert).toMatchObject({ severity: 'critical', acknowledged: true });
    await rest.delete(alertsUrl(rest, '/old'));
    expect((await rest.delete(alertsUrl(rest, '?before=2'))).body).toEqual({ count: 2 });
    expect([await get('/count'), await get('/count?severity=critical')]).toEqual([
      { count: 10 },
      { count: 4 },
    ]);
  });
});

describe('backup and restore', () => {
  test('there is nothing to fetch or restore at first', async () => {
    const { rest } = controller;
    const replies = [
      await rest.get('/backup'),
      await rest.get('/backup/checksum'),
      await rest.post('/restore'),
    ];
    expect(replies.map(({ status }) => status)).toEqual([412, 412, 412]);
  });

  test('a listener that throws fails the backup, and its app keeps running', async () => {
    const { rest } = controller;
    const source = `import { copyFileSync } from 'node:fs';
      import { Backups, component } from '@caravan/sdk';
      const own = ${JSON.stringify(file('own.txt'))};
      export default component({ name: 'main', needs: { backups: Backups }, async activate({ backups }) {
        await backups.register({
          onBackupStart: (folder) => copyFileSync(own, folder + '/own.txt'),
          onRestoreStart: (folder) => copyFileSync(folder + '/own.txt', own),
        });
      } });`;
    await rest.deploy(await appZip({ id: 'test.files', source }));
    const started = await rest.post('/backup');
    expect([started.status, started.headers.location]).toEqual([202, '/sdn/v2.0/backup/status']);
    await expect.poll(() => statusOf('backup')).toBe('FAILED');
    expect((await rest.get('/backup/progress')).body.progress.message).toMatch(
      /test\.files could not stage.*own\.txt/,
    );
    expect((await rest.get('/apps/test.files')).body.app.state).toBe('ACTIVE');
  });

  test('the command saves a zip that matches its checksum and holds no key or token', async () => {
    fs.writeFileSync(file('own.txt'), 'before');
    await command('login', controller.origin);
    expect(await command('backup', file('good.zip'))).toMatchObject({ code: 0 });
    const zip = fs.readFileSync(file('good.zip'));
    expect((await controller.rest.get('/backup/checksum')).body).toBe(
      createHash('sha256').update(zip).digest('hex'),
    );
    const all = [...(await unzipped(file('good.zip'))).values()].join('');
    expect(all).toContain('"name":"users"');
    expect(all).not.toMatch(/PRIVATE KEY|"name":"tokens"/);
    expect((await command('backup', file('good.zip'))).stderr).toContain('--force');
  });

  test('a damaged, cut-off or newer backup is refused, and the data stays', async () => {
    const { rest } = controller;
    await addAlerts(rest, 5);
    const good = fs.readFileSync(file('good.zip'));
    const newer = await rezipped(file('good.zip'), (files) =>
      files.set('backup.json', Buffer.from('{"format":2}')),
    );
    expect((await rest.post('/restore/backup', good)).status).toBe(200);
    for (const [zip, code] of [
      [Buffer.from(good).fill(0, 100, 104), 'backup-damaged'],
      [good.subarray(0, -30), 'backup-damaged'],
      [Buffer.alloc(0), 'backup-damaged'],
      [exampleZip('alert-store'), 'backup-damaged'],
      [newer, 'backup-newer'],
    ]) {
      expect(await rest.post('/restore/backup', zip)).toMatchObject({ status: 400, body: { code } });
      expect((await rest.post('/restore')).status).toBe(412);
    }
    expect(await countAlerts(rest)).toBe(15);
  });

  test('one whose checksums are right but whose rows are not changes nothing', async () => {
    const cut = (files) =>
      files.set('store.jsonl', Buffer.from(`${files.get('store.jsonl')}`.replace(/.*\n$/, '')));
    fs.writeFileSync(file('bad.zip'), await rezipped(file('good.zip'), cut, { relist: true }));
    expect(await command('restore', file('bad.zip'))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cut off'),
    });
    await expect.poll(() => countAlerts(controller.rest)).toBe(15);
  });

  test('the command brings back apps, rows and staged files, and ends every login', async () => {
    await controller.rest.uninstall('test.files');
    await controller.rest.deploy(await appZip({ id: 'test.later' }));
    fs.writeFileSync(file('own.txt'), 'after');
    expect(await command('restore', file('good.zip'))).toMatchObject({ code: 0 });
    expect((await controller.rest.get('/apps')).status).toBe(401);
    controller.rest = await controller.anonymous.login(ADMIN.user, ADMIN.password);
    await expect.poll(() => fs.readFileSync(file('own.txt'), 'utf8')).toBe('before');
    expect(await installed()).toEqual(['example.alert-store', 'test.files']);
    expect([await statusOf('restore'), await countAlerts(controller.rest)]).toEqual(['SUCCESS', 10]);
    await expect
      .poll(async () => JSON.stringify((await controller.rest.get('/auditlog')).body))
      .toContain('Restored the backup');
  });

  test.for(['before the store is replaced', 'between the store and the apps'])(
    'a restore that is cut off %s is finished by the next start',
    async (when) => {
      if (when.startsWith('before')) await addAlerts(controller.rest, 5);
      await controller.kill();
      const pending = join(controller.dataDir, 'backup', 'pending');
      await readArchive(file('good.zip'), { caravan: '99.0.0', into: pending });
      fs.writeFileSync(join(pending, 'order.json'), '{"format":1,"created":"then"}');
      fs.writeFileSync(join(pending, 'begun'), '');
      if (when.startsWith('between')) {
        fs.rmSync(join(pending, 'store.jsonl'));
        fs.rmSync(join(controller.dataDir, 'apps', 'unpacked'), { recursive: true });
      }
      await controller.start();
      expect([await countAlerts(controller.rest), fs.existsSync(pending)]).toEqual([10, false]);
    },
  );
});
