import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { writeZip } from '@caravan/kernel/archive';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type TestApp, writeProject } from '../../test/support/apps.ts';
import { scratchFolder } from '../../test/support/scratch.ts';
import { buildApp, createProject } from '../src/build/index.ts';

function scratch() {
  const folder = scratchFolder();
  onTestFinished(folder.remove);
  return folder.path;
}

function project(app: Partial<TestApp>) {
  const folder = scratch();
  writeProject(folder, { id: 'test.app', ...app });
  return folder;
}

const build = (app: Partial<TestApp>) => buildApp(project(app), { typeCheck: false });
const textOf = (files, path) => Buffer.from(files.get(path)).toString();

/** Runs a bundle as the kernel does, and notes what it requires. */
function load(files, bundle = 'main', modules = {}) {
  const module = { exports: {} as Record<string, unknown> };
  const required: string[] = [];
  const require = (name) => {
    required.push(name);
    return modules[name] ?? process.getBuiltinModule(name) ?? {};
  };
  const code = textOf(files, `bundles/${bundle}/index.cjs`);
  compileFunction(code, ['module', 'require', '__filename'])(module, require, '/app/index.cjs');
  return { exports: module.exports, required };
}

describe('buildApp', () => {
  it('bundles libraries and leaves out what the controller supplies', async () => {
    const { files } = await build({
      source: `import '@caravan/sdk'; import '@caravan/sdk/openflow'; import 'better-sqlite3';
        export { answer } from 'library';`,
      files: { 'node_modules/library/index.js': 'exports.answer = 42;' },
    });
    const { exports, required } = load(files);
    expect(exports.answer).toBe(42);
    expect(required).toEqual(['@caravan/sdk', '@caravan/sdk/openflow', 'better-sqlite3']);
  });

  it('gives the same zip for the same source in another folder', async () => {
    const app = { source: 'export const a = 1;', files: { 'assets/b.txt': 'b', 'assets/a.txt': 'a' } };
    const [first, second] = await Promise.all([build(app), build(app)]);
    expect(writeZip(first.files).equals(writeZip(second.files))).toBe(true);
    expect(JSON.parse(textOf(first.files, 'bundles/main/index.cjs.map')).sources).toEqual([
      '../../src/index.ts',
    ]);
  });

  it.each([
    ['{}', '3.1.0'],
    ['{"version": "2.0.0"}', '2.0.0'],
  ])("gives a bundle with %s the version %s, by default the app's", async (declared, version) => {
    const { files } = await build({ version: '3.1.0', files: { 'src/bundle.json': declared } });
    expect(JSON.parse(textOf(files, 'bundles/main/bundle.json')).version).toBe(version);
  });

  it('ships assets, without hidden files', async () => {
    const { files } = await build({ files: { 'assets/ui/é.html': '<p>', 'assets/.env': 'secret' } });
    expect([...files.keys()].filter((path) => path.startsWith('assets'))).toEqual(['assets/ui/é.html']);
  });

  it('keeps the meaning of a module: strict mode, import() and import.meta', async () => {
    const { files } = await build({
      source: `export const strict = (function () { return this === undefined; })();
        export const later = import('node:path');
        export const url = import.meta.url;`,
    });
    const { exports } = load(files);
    expect(exports).toMatchObject({ strict: true, url: 'file:///app/index.cjs' });
    expect(await exports.later).toMatchObject({ sep: '/' });
  });

  it("types a declared import from the bundle that exports it, and doesn't bundle it", async () => {
    const files = {
      'bundles/model/index.ts': 'export const size: number = 1;',
      'bundles/model/bundle.json': '{"exports": {"test.model": "1.0.0"}}',
      'bundles/logic/index.ts': "import { size } from 'test.model'; export const twice: number = size * 2;",
      'bundles/logic/bundle.json': '{"imports": {"test.model": "^1.0.0"}}',
    };
    const app = await buildApp(project({ files, manifest: { order: ['model', 'logic'] } }));
    expect(load(app.files, 'logic', { 'test.model': { size: 21 } }).exports.twice).toBe(42);
  });

  it("reports a misuse of the SDK at the app's own line", async () => {
    const source = "import { token } from '@caravan/sdk';\nexport const t = token(7);";
    await expect(buildApp(project({ source }))).rejects.toThrow(/^src\/index\.ts:2:24: TS2345: .*'number'/m);
  });

  it("holds the app, and not the SDK, to the project's own compiler options", async () => {
    const tsconfig = '{"compilerOptions": {"noUnusedLocals": true, "erasableSyntaxOnly": true}}';
    const source = "import { token } from '@caravan/sdk';\nconst unused = token('a');";
    const error = await buildApp(project({ source, files: { 'tsconfig.json': tsconfig } })).catch((e) => e);
    expect(error.message.split('\n').slice(1)).toEqual([expect.stringMatching(/^src\/index.ts:2:7: TS6133/)]);
  });

  it.each([
    ['a syntax error', { source: '\nconst = 1;' }, /src\/index\.ts:2:7: Expected identifier/],
    ['a missing package', { source: "import 'absent';" }, /"absent"\. Install the package/],
    ['the test harness', { source: "import '@caravan/sdk/testing';" }, /an app cannot import it/],
    ['an unknown part of the SDK', { source: "import '@caravan/sdk/nope';" }, /has no module/],
    ['top-level await', { source: 'await 1; export {};' }, /Await it in the activate function/],
    ['a native addon', { source: "import './a.node';", files: { 'src/a.node': 'x' } }, /native addon/],
    ['a bad manifest', { manifest: { version: 'soon' } }, /"version" is "soon"/],
    ['a missing bundle', { manifest: { order: ['a', 'b'] } }, /no bundles\/a\/index\.ts/],
    [
      'an unlisted bundle',
      { manifest: { order: ['main'] }, files: { 'bundles/b/index.ts': '' } },
      /bundles\/b is not in/,
    ],
  ])('explains %s', async (_, app, message) => {
    await expect(build(app)).rejects.toThrow(message);
  });

  it('warns of a misspelt key', async () => {
    const { warnings } = await build({
      manifest: { require: {} },
      files: { 'src/bundle.json': '{"import": {}}' },
    });
    expect(warnings).toEqual([
      expect.stringMatching(/^manifest.json: "require" is not a known key.* requires,/),
      expect.stringMatching(/^src\/bundle.json: "import" is not a known key/),
    ]);
  });

  it('explains a folder that is no project', async () => {
    await expect(buildApp(scratch())).rejects.toThrow(/has no manifest\.json.*caravan new/);
  });
});

describe('createProject', () => {
  it('makes a project that builds, with any text as its name', async () => {
    const folder = join(scratch(), 'my app');
    const name = 'Say "hi" \\ $& __ID__';
    createProject(folder, { id: 'com.example.hi', name });
    expect((await buildApp(folder)).manifest).toMatchObject({ id: 'com.example.hi', name });
    expect(readFileSync(join(folder, '.gitignore'), 'utf8')).toContain('.caravan/');
  });

  it.each([
    ['switch', 'a', '/sdn/a/v1.0/switches'],
    ['Store', 'com.Example.v2', '/sdn/Example/v1.0/stores'],
    ['vlanId', '9_x-y', '/sdn/9_x-y/v1.0/vlan-ids'],
  ])('makes code that compiles for the subject %s', async (subject, id, path) => {
    const folder = scratch();
    createProject(folder, { id, template: 'crud', subject });
    const { files } = await buildApp(folder, { typeCheck: false });
    expect(textOf(files, 'bundles/rest/index.cjs')).toContain(`"${path}"`);
  });

  it('writes nothing if one of its files exists', () => {
    const folder = scratch();
    writeFileSync(join(folder, 'README.md'), 'mine');
    expect(() => createProject(folder, { id: 'a' })).toThrow(/already has README\.md/);
    expect(readdirSync(folder)).toEqual(['README.md']);
    expect(readFileSync(join(folder, 'README.md'), 'utf8')).toBe('mine');
  });

  it.each([
    [{ id: 'no "quotes"' }, /"id" is/],
    [{ id: 'a', template: '../src' }, /no template.*skeleton/],
    [{ id: 'a', template: 'shared' }, /Choose from: crud, skeleton/],
    [{ id: 'a', template: 'crud', subject: "x'; exit(); '" }, /The subject .* must be/],
    [{ id: 'a', template: 'crud', restPath: "/sdn/a/v1.0/b'" }, /The REST path .* must be/],
    [{ id: 'a', template: 'crud', restPath: '/sdn/v2.0/of/things' }, /controller's own/],
  ])('refuses %j', (options, message) => {
    const folder = join(scratch(), 'app');
    expect(() => createProject(folder, options)).toThrow(message);
    expect(existsSync(folder)).toBe(false);
  });
});
