import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type AppFiles, generateSigningKey, signFiles } from '../../packages/kernel/src/archive/index.ts';
import { testKey } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { activating, plainFiles } from '../support/plain-apps.ts';
import { ENCRYPTED, rawZip, STREAMED, type ZipEntry } from '../support/zip-writer.ts';

const ID = 'test.zipped';
const MEGABYTE = 2 ** 20;
const unsigned = new Map(plainFiles(ID, activating('get(() => ({ version: context.app.version }));')))
  .set('assets/café.txt', Buffer.from('text'))
  .set('assets/empty', Buffer.alloc(0));
const signed = signFiles(unsigned, testKey.privateKey);

const entriesOf = (files: AppFiles) => [...files].map(([name, data]) => ({ name, data }));
const each = (change: (entry: { name: string }) => Partial<ZipEntry>) =>
  entriesOf(signed).map((entry) => ({ ...entry, ...change(entry) }));
const plus = (...more: ZipEntry[]) => rawZip([...entriesOf(unsigned), ...more]);
const withManifest = (bytes: Uint8Array) => rawZip(entriesOf(new Map(unsigned).set('manifest.json', bytes)));
const manifest = (version = '1.0.0') => JSON.stringify({ id: ID, name: 'Zipped', version }, null, 2);
const folder = (name: string): ZipEntry => ({ name, method: 0, mode: 0o40755 });

let controller: Controller;
beforeAll(async () => {
  controller = await startController({ args: ['--allow-unsigned'] });
  await controller.rest.deploy(rawZip(entriesOf(plainFiles('test.other', ''))));
});
afterAll(() => controller.close());

async function expectInstalls(zip: Buffer, version = '1.0.0') {
  const app = await controller.rest.deploy(zip);
  expect((await controller.rest.get(`/${ID}`)).body).toEqual({ version });
  const unpacked = join(controller.dataDir, 'apps', 'unpacked', ID, app.revision);
  const files = readdirSync(unpacked, { recursive: true, withFileTypes: true }).filter((file) =>
    file.isFile(),
  );
  expect(files).toHaveLength(app.signer ? signed.size : unsigned.size);
  expect(readFileSync(join(unpacked, 'assets', 'café.txt'), 'utf8')).toBe('text');
  await controller.rest.uninstall(ID);
  return app;
}

describe('a signed app installs, with its signature intact, from a zip with', () => {
  it.each<[string, ZipEntry[], string?]>([
    ['a wrapping folder', [folder('My App/'), ...each(({ name }) => ({ name: `My App/${name}` }))]],
    ['two wrapping folders', each(({ name }) => ({ name: `dist/app/${name}` }))],
    ['names that start with ./', [folder('./'), ...each(({ name }) => ({ name: `./${name}` }))]],
    [
      "a Mac's clutter",
      [
        ...each(({ name }) => ({ name: `app/${name}` })),
        folder('__MACOSX/'),
        ...['__MACOSX/app/._manifest.json', '.DS_Store', 'app/bundles/.DS_Store'].map((name) => ({
          name,
          data: 'x',
        })),
      ],
    ],
    ["a Mac's decomposed names", each(({ name }) => ({ name: name.normalize('NFD') }))],
    [
      'backslashes',
      [folder('app\\'), ...each(({ name }) => ({ name: `app/${name}`.replaceAll('/', '\\'), mode: 0 }))],
    ],
    [
      'names in code page 437',
      each(({ name }) => ({ name: Buffer.from(name.replace('é', '\x82'), 'latin1') })),
    ],
    ['stored entries', each(() => ({ method: 0 }))],
    ['sizes after the data', each(() => ({ flags: STREAMED }))],
    ['zip64 for everything', each(() => ({ zip64: ['size', 'packed', 'offset'] }))],
    ['zip64 for sizes', each(() => ({ zip64: ['size', 'packed'] }))],
    ['zip64 for one size', each(() => ({ zip64: ['size'] }))],
    ['zip64 for offsets', each(() => ({ zip64: ['offset'] }))],
    [
      'the manifest that jar adds',
      [folder('META-INF/'), { name: 'META-INF/MANIFEST.MF' }, ...entriesOf(signed)],
    ],
    ['a comment', entriesOf(signed), 'Made on Tuesday'],
  ])('%s', async (_, entries, comment) => {
    expect((await expectInstalls(rawZip(entries, comment))).signer).toMatch(/^SHA256:/);
  });
});

describe('an unsigned app installs with a manifest in', () => {
  it.each([
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${manifest()}`)],
    ['UTF-16, little end first', Buffer.from(`\ufeff${manifest()}`, 'utf16le')],
    ['UTF-16, big end first', Buffer.from(`\ufeff${manifest()}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(manifest(), 'utf16le')],
    ['CRLF lines', Buffer.from(`${manifest()}\n`.replaceAll('\n', '\r\n'))],
  ])('%s', async (_, bytes) => {
    await expectInstalls(withManifest(bytes));
  });

  it.each(['1.0', '1.0.0.SNAPSHOT'])('version %s', async (version) => {
    await expectInstalls(withManifest(Buffer.from(manifest(version))), version);
  });
});

describe('refused, with nothing written:', () => {
  const zeros = Buffer.alloc(8 * MEGABYTE);
  const many = (count: number) =>
    Array.from({ length: count }, (_, index) => ({ name: `a/${index}`, method: 0 }));
  const withCount = (zip: Buffer, count: number) =>
    zip.fill(Buffer.of(count, 0), zip.length - 14, zip.length - 10);
  const claiming = (name: string, size: number) => ({ name, data: 'x', claims: { size } });

  it.each<[string, () => Buffer, string]>([
    ['a path that climbs', () => plus({ name: '../../outside' }), 'leaves'],
    ['a path that climbs later', () => plus({ name: 'assets/../../outside' }), 'leaves'],
    ['a path that climbs by backslashes', () => plus({ name: '..\\outside' }), 'leaves'],
    ['a folder that climbs', () => plus(folder('../outside/')), 'leaves'],
    ['an absolute path', () => plus({ name: join(controller.folder, 'outside') }), 'leaves'],
    ['a drive letter', () => plus({ name: 'C:\\outside' }), 'leaves'],
    ['a NUL in a name', () => plus({ name: 'a\0b' }), 'control character'],
    ['a very deep path', () => plus({ name: `${'a/'.repeat(30_000)}b` }), '32 levels'],
    ['a link', () => plus({ name: 'link', data: '..', mode: 0o120777 }), 'symbolic link'],
    ['a name twice', () => plus({ name: 'manifest.json', data: '{}' }), 'duplicate'],
    ['a name twice, spelled differently', () => plus({ name: '.\\Assets\\EMPTY' }), 'duplicate'],
    ['a file that is also a folder', () => plus({ name: 'assets' }), 'as file and as folder'],
    ['too many entries', () => plus(...many(20_000)), 'more than 20000 entries'],
    [
      'too many entries, in zip64',
      () => plus(...many(20_000), { name: 'z', zip64: ['size'] }),
      '20000 entries',
    ],
    ['too many entries, claiming three', () => withCount(plus(...many(20_000)), 3), '20000 entries'],
    ['too much in all', () => plus(claiming('a', 600 * MEGABYTE), claiming('b', 600 * MEGABYTE)), '1024 MB'],
    ['too much, in zip64', () => plus({ ...claiming('a', 2 ** 32 + 1), zip64: ['size'] }), '1024 MB'],
    [
      'more data than claimed',
      () => plus({ name: 'a', data: zeros, claims: { size: 10 } }),
      'larger than its header',
    ],
    [
      'data where none is claimed',
      () => plus({ name: 'a', data: zeros, claims: { size: 0 } }),
      'larger than its header',
    ],
    ['less data than claimed', () => plus(claiming('a', 900 * MEGABYTE)), 'not what its header says'],
    ['entries that overlap', () => plus({ name: 'a', data: 'x', claims: { packed: MEGABYTE } }), 'overlap'],
    ['a wrong checksum', () => plus({ name: 'a', data: 'x', claims: { crc: 1 } }), 'checksum'],
    ['a password', () => plus({ name: 'a', data: 'x', flags: ENCRYPTED }), 'encrypted'],
    ['bzip2', () => plus({ name: 'a', data: 'x', method: 12 }), 'compression method 12'],
    ['half a zip', () => plus().subarray(0, 300), 'cut off'],
    ['text', () => Buffer.from('<html>Sign in to download</html>'), 'not a zip'],
    ['a zip in a zip', () => rawZip([{ name: 'app.zip', data: plus() }]), 'It does hold "app.zip"'],
    [
      'a Java app',
      () => rawZip(['hm.descriptor', 'hm.plan', 'hm-bl.jar'].map((name) => ({ name }))),
      'Java app',
    ],
    ['a jar', () => rawZip([{ name: 'META-INF/MANIFEST.MF' }, { name: 'a/B.class' }]), 'Java app'],
    // Inflating either would find it damaged, so these messages show that it was not tried.
    [
      'no manifest, before the rest is inflated',
      () => rawZip([claiming('a', 900 * MEGABYTE)]),
      'no manifest.json',
    ],
    [
      'a huge manifest, before it is inflated',
      () => rawZip([claiming('manifest.json', 900 * MEGABYTE)]),
      '256 KB',
    ],
    [
      'a change after signing',
      () => rawZip(entriesOf(new Map(signed).set('assets/empty', zeros))),
      'was changed',
    ],
  ])('%s', async (_, zip, message) => {
    const written = () => [
      readdirSync(controller.folder),
      readdirSync(join(controller.dataDir, 'apps'), { recursive: true }),
    ];
    const before = written();
    const { status, body } = await controller.rest.post('/apps', zip());
    expect([status, body.message]).toEqual([400, expect.stringContaining(message)]);
    expect(written()).toEqual(before);
  });

  it('more than 256 MB, before it has been sent', async () => {
    const headers = { 'content-length': String(256 * MEGABYTE + 1) };
    expect((await controller.rest.request('POST', '/apps', plus(), headers)).status).toBe(413);
  });
});

it('checks trust again at every load', async () => {
  const { privateKey, publicKey } = generateSigningKey();
  await controller.restart([]);
  const { rest } = controller;
  expect((await rest.post('/apps', plus())).body.code).toBe('unsigned');
  const zip = rawZip(entriesOf(signFiles(unsigned, privateKey)));
  const { message, details } = (await rest.post('/apps', zip)).body;
  expect(message).toMatch(new RegExp(`${details.fingerprint}.*caravan signers add`));

  const trust = () => rest.post('/signers', { signer: { publicKey } });
  const enableAgain = async () => {
    await rest.act(ID, 'disable');
    return (await rest.post(`/apps/${ID}/action`, 'enable')).body;
  };
  await trust();
  const { revision } = await rest.deploy(zip);
  await rest.delete(`/signers/${details.fingerprint}`);
  expect((await enableAgain()).message).toContain('not a trusted signer');
  await trust();
  expect((await enableAgain()).app.state).toBe('ACTIVE');
  appendFileSync(join(controller.dataDir, 'apps', 'unpacked', ID, revision, 'bundles/main/index.cjs'), ';');
  expect((await enableAgain()).message).toContain('"bundles/main/index.cjs" was changed after signing');
});
