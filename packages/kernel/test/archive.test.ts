import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  describeApp,
  generateSigningKey,
  parseManifest,
  readZip,
  signFiles,
  toSemver,
  verifyFiles,
  writeZip,
} from '../src/archive/index.ts';
import { CaravanError } from '../src/model/index.ts';
import { appFiles, bytes } from './support/rig.ts';

const { privateKey, publicKey } = generateSigningKey();
const signed = signFiles(appFiles({ id: 'app' }, { main: 'exports.x = 1;'.repeat(20) }), privateKey);

test('files come back from a zip as they went in, and the same files give the same zip', async () => {
  const extras = fc.dictionary(fc.stringMatching(/^[a-zé]{1,6}\/[a-z ]{1,6}\.bin$/), fc.uint8Array());
  await fc.assert(
    fc.asyncProperty(extras, async (more) => {
      const entries = [...signed, ...Object.entries(more).map(([path, data]) => [path, Buffer.from(data)])];
      const zip = writeZip(new Map(entries));
      expect(await readZip(zip)).toEqual(new Map(entries));
      expect(writeZip(new Map(entries.reverse()))).toEqual(zip);
    }),
    { numRuns: 30 },
  );
});

test('a zip with changed bytes is refused clearly, or still holds exactly what was signed', async () => {
  const zip = writeZip(signed);
  const edits = fc.array(fc.tuple(fc.nat(zip.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const copy = Buffer.from(zip);
      for (const [at, value] of changes) copy[at] = value;
      const files = await readZip(copy)
        .then((read) => (describeApp(read) && verifyFiles(read) ? read : undefined))
        .catch((error) => void expect(error).toBeInstanceOf(CaravanError));
      if (files) expect(files).toEqual(signed);
    }),
    { numRuns: 1000 },
  );
});

test.each([
  ['changed', (files) => files.set('bundles/main/index.cjs', bytes(''))],
  ['added', (files) => files.set('extra.txt', bytes(''))],
  ['removed', (files) => files.delete('bundles/main/bundle.json')],
])('a file that was %s after signing is named', (what, change) => {
  const files = new Map(signed);
  expect(verifyFiles(files).publicKey).toBe(publicKey);
  change(files);
  expect(() => verifyFiles(files)).toThrow(new RegExp(`"[\\w./]+" was ${what} after signing`));
});

test("a signature does not pass as another key's", () => {
  const document = JSON.parse(signed.get('signature.json'));
  const forged = new Map(signed).set(
    'signature.json',
    bytes({ ...document, publicKey: generateSigningKey().publicKey }),
  );
  expect(() => verifyFiles(forged)).toThrow('signature.json was changed');
});

test.each([
  [{ id: '../x' }, '"id" is "../x". It must be up to 255 letters'],
  [{ name: undefined }, '"name" is missing'],
  [{ version: 1.1 }, '"version" is 1.1. It must be a version such as "1.0.0"'],
  [{ requires: { platform: 'soon' } }, '"requires.platform" is "soon"'],
  [{ requires: { caravan: '^1' } }, '"requires.caravan" is not a known key'],
  [{ order: ['a', 'a'] }, 'each once'],
  [{ format: 2 }, 'needs a newer Caravan'],
])('a manifest with %j says what is wrong', (wrong, message) => {
  expect(() => parseManifest(bytes({ id: 'app', name: 'App', version: '1.0.0', ...wrong }))).toThrow(message);
});

test('any JSON gives a manifest or a clear error', () => {
  const keys = fc.constantFrom('id', 'name', 'version', 'requires', 'order', 'scoped', '__proto__');
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.dictionary(keys, fc.jsonValue())), (value) => {
      try {
        return typeof parseManifest(Buffer.from(JSON.stringify(value))).id === 'string';
      } catch (error) {
        return error.code === 'bad-manifest' && !error.message.includes('undefined');
      }
    }),
  );
});

test.each([
  ['1', '1.0.0'],
  ['1.0', '1.0.0'],
  ['1.0.0.SNAPSHOT', '1.0.0+SNAPSHOT'],
  ['1.0-SNAPSHOT', '1.0.0-SNAPSHOT'],
  ['2.1.0-rc.1', '2.1.0-rc.1'],
  ['latest', undefined],
])('the version %s compares as %s', (written, semver) => {
  expect(toSemver(written)).toBe(semver);
});
