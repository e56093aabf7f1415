import * as fs from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import { isAllowedPath } from '../src/format.ts';
import { Listeners } from '../src/listeners.ts';
import { Manager } from '../src/manager.ts';
import { placesIn } from '../src/places.ts';
import { readArchive } from '../src/read-archive.ts';
import { writeArchive } from '../src/write-archive.ts';
import { rezipped, unzipped } from './support.ts';

function folder() {
  const { path, remove } = scratchFolder();
  onTestFinished(remove);
  return path;
}

describe('an archive', () => {
  const FILES = { 'store.jsonl': 'rows '.repeat(50), 'apps/journal.json': '{}', 'staged/app/é/empty': '' };
  async function written(caravan = '1.2.0') {
    const zip = join(folder(), 'backup.zip');
    const sources = Object.entries(FILES).map(([path, text]) => ({
      path,
      open: () => Readable.from([Buffer.from(text)]),
    }));
    await writeArchive(zip, sources, caravan);
    return zip;
  }

  test('with any byte changed, or cut anywhere, is refused or gives the same files', async () => {
    const zip = await written();
    const good = fs.readFileSync(zip);
    const property = fc.asyncProperty(fc.nat(good.length - 1), fc.nat(255), async (at, flip) => {
      fs.writeFileSync(
        zip,
        flip < 50 ? good.subarray(0, at) : Buffer.from(good).fill(good[at] ^ flip, at, at + 1),
      );
      const into = join(`${zip}-${at}-${flip}`);
      const refusal = await readArchive(zip, { caravan: '1.2.0', into }).then(
        () => undefined,
        (error) => error,
      );
      if (refusal) return void expect(refusal.kind).toBe('invalid');
      expect(flip).toBeGreaterThanOrEqual(50);
      for (const [path, text] of Object.entries(FILES))
        expect(fs.readFileSync(join(into, path), 'utf8')).toBe(text);
    });
    await fc.assert(property, { numRuns: 150 });
  });

  test.for([
    ['does not match its checksum', (files) => files.set('apps/journal.json', Buffer.from('[]')), false],
    ['is missing', (files) => files.delete('apps/journal.json'), false],
    ['is not in its list', (files) => files.set('apps/more', Buffer.from('')), false],
    ['store.jsonl is missing', (files) => files.delete('store.jsonl'), true],
    ['has no place', (files) => files.set('web/server.pem', Buffer.from('')), true],
  ])('is refused if a file %s', async ([words, change, relist]) => {
    const zip = await written();
    fs.writeFileSync(zip, await rezipped(zip, change, { relist }));
    await expect(readArchive(zip, { caravan: '1.2.0' })).rejects.toThrow(words);
  });

  test('from a later minor version is refused, and one from a later patch is not', async () => {
    const zip = await written('1.10.3');
    await expect(readArchive(zip, { caravan: '1.9.0' })).rejects.toMatchObject({ code: 'backup-newer' });
    expect((await readArchive(zip, { caravan: '1.10.0' })).files).toHaveLength(3);
  });

  test('holds no name that leaves its folder', () => {
    const paths = [
      'apps/../x',
      'apps//x',
      '/apps/x',
      'apps/a\\..\\b',
      'staged/app',
      'apps',
      'order.json',
      'apps/\0',
    ];
    expect(paths.filter(isAllowedPath)).toEqual([]);
  });
});

describe('the manager', () => {
  function rig(records = async function* () {}) {
    const places = placesIn(folder());
    for (const path of [places.scratch, places.apps]) fs.mkdirSync(path, { recursive: true });
    // Retries come at once, and no deadline ever does.
    const after = (delay, task) => ({
      dispose: clearTimeout.bind(null, delay < 5000 ? setTimeout(task) : undefined),
    });
    const listeners = new Listeners(places, after);
    const transfer = {
      async *export() {
        yield* records();
        yield { type: 'end', rows: 0 };
      },
    };
    const around = {
      places,
      listeners,
      transfer,
      after,
      host: { version: '1.0.0' },
      log: { error() {} },
      signal: new AbortController().signal,
    };
    const manager = new Manager(around);
    const cleanups = [];
    const scope = { defer: (cleanup) => cleanups.push(cleanup) && { dispose: cleanup } };
    const { register } = listeners.serviceFor({ app: { id: 'app' }, scope, run: (call) => call() });
    async function backup() {
      manager.startBackup();
      await manager.idle();
      return manager.progress('backup');
    }
    return { places, around, manager, register, backup, stopApp: () => cleanups.map((cleanup) => cleanup()) };
  }

  test('runs one thing at a time, and a failure keeps the backup before it', async () => {
    const { manager, around, register, backup, stopApp } = rig();
    await backup();
    const { checksum } = await manager.latest();
    const listener = { onBackupStart: vi.fn(() => new Promise(() => {})), onBackupDone: vi.fn() };
    await register(listener);
    const second = backup();
    await expect.poll(() => listener.onBackupStart).toHaveBeenCalled();
    expect(() => manager.startBackup()).toThrow('under way');
    await expect(manager.upload([])).rejects.toMatchObject({ kind: 'precondition' });
    const afterCrash = new Manager(around);
    await afterCrash.load();
    expect(afterCrash.progress('backup').status).toBe('FAILED');
    stopApp();
    expect(await second).toMatchObject({ status: 'FAILED', message: expect.stringContaining('stopped') });
    expect(listener.onBackupDone.mock.calls).toEqual([['FAILED']]);
    expect((await manager.latest()).checksum).toBe(checksum);
  });

  test('starts again when an app is changed meanwhile', async () => {
    let exports = 0;
    const { places, manager, backup } = rig(async function* () {
      if (exports++ === 0) fs.writeFileSync(join(places.apps, 'journal.json'), 'changed');
      yield* [];
    });
    expect([(await backup()).status, exports]).toEqual(['SUCCESS', 2]);
    expect(`${(await unzipped((await manager.latest()).file)).get('apps/journal.json')}`).toBe('changed');
  });

  test('fails when the store does, or when an app stages a link', async () => {
    const broken = rig(async function* () {
      yield { type: 'start', format: 1 };
      throw new Error('the store is down');
    });
    expect(await broken.backup()).toMatchObject({ status: 'FAILED', message: 'the store is down' });
    const { register, backup } = rig();
    await register({ onBackupStart: (staging) => fs.symlinkSync(staging, join(staging, 'link')) });
    expect((await backup()).message).toContain('Only plain files');
  });

  test('keeps restored files, in backups too, until their app has taken them', async () => {
    const { places, manager, register, backup } = rig();
    fs.mkdirSync(join(places.returned, 'app'), { recursive: true });
    fs.writeFileSync(join(places.returned, 'app', 'file'), 'kept');
    const onRestoreDone = vi.fn();
    await expect(
      register({ onRestoreStart: () => Promise.reject(new Error('not now')), onRestoreDone }),
    ).rejects.toThrow('not now');
    await backup();
    expect(`${(await unzipped((await manager.latest()).file)).get('staged/app/file')}`).toBe('kept');
    await register({
      onRestoreStart: (from) => expect(fs.readdirSync(from)).toEqual(['file']),
      onRestoreDone,
    });
    expect([onRestoreDone.mock.calls.flat(), fs.readdirSync(places.returned)]).toEqual([
      ['FAILED', 'SUCCESS'],
      [],
    ]);
    await expect(register({})).rejects.toMatchObject({ code: 'backup-listener-exists' });
  });
});
