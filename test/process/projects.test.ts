import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, describe, expect, it } from 'vitest';
import { writeZip } from '../../packages/kernel/src/archive/index.ts';
import { appFiles, appZip, testKey } from '../support/apps.ts';
import { caravan } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
afterAll(scratch.remove);

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const run = (...args: string[]) =>
  caravan(args, { cwd: scratch.path, env: { CARAVAN_HOME: join(scratch.path, 'home') } });
const json = async (...args: string[]) => JSON.parse((await run(...args, '--json')).stdout);
const inProject = (project: string, program: string, ...args: string[]) =>
  promisify(execFile)(program, args, { cwd: join(scratch.path, project) }).catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });
const typeCheck = (project: string, config: string) =>
  inProject(project, inRepository('node_modules/.bin/tsc'), '-p', config);

describe('a new project', () => {
  it('from the skeleton passes its tests with npm, and fails when they do', async () => {
    await run('new', 'my app', '--id', 'com.example.hello');
    await typeCheck('my app', '.');
    expect((await inProject('my app', 'npm', 'test')).stdout).toContain('pass 1');

    const failing = "import { test } from 'node:test';\ntest('a', () => { throw new Error('No'); });";
    writeFileSync(join(scratch.path, 'my app/test/bad.test.ts'), failing);
    const { code, stdout } = await run('test', 'my app', '--file', 'bad');
    expect([code, stdout]).toEqual([1, expect.stringContaining('my app/test/bad.test.ts:2:')]);
    expect((await run('test', 'my app', '--file', 'absent')).code).toBe(4);
  });

  it('from crud type-checks, passes its tests and builds, whatever its texts', async () => {
    const text = `O'Neil "& <Co>" \\ $id$ \${process.exit()} */`;
    const options = ['--name', text, '--company', text, '--description', text, '--subject', 'Access policy'];
    await run(
      'new',
      'wifi',
      '--id',
      'com.example.wifi',
      '--template',
      'crud',
      '--rest-path',
      'wlan',
      ...options,
    );
    await typeCheck('wifi', '.');
    await typeCheck('wifi', 'views');
    expect(readFileSync(join(scratch.path, 'wifi/test/rest.test.ts'), 'utf8')).toContain(
      "'/sdn/wlan/v1.0/access-policies'",
    );
    expect((await run('test', 'wifi')).stdout).toContain('pass 2');

    const { manifest, files } = await json('inspect', (await json('build', 'wifi')).zip);
    expect(manifest).toMatchObject({ name: text, vendor: text, description: text });
    expect(files.map(({ path }) => path)).toContain('views/list.js');
  });
});

it('Health Monitor passes its own tests', { timeout: 180_000 }, async () => {
  const { code, stdout } = await run('test', inRepository('examples/health-monitor'));
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/pass [1-9]/);
});

describe('sign, verify and inspect', () => {
  const write = (name: string, content: string | Uint8Array) =>
    writeFileSync(join(scratch.path, name), content);

  it('take an unsigned zip to one that a key vouches for', async () => {
    write('a.zip', await appZip({ id: 'test.a', key: false }));
    write('other.pub', testKey.publicKey);
    expect(await run('verify', 'a.zip')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('not signed'),
    });

    const { fingerprint } = await json('keygen', 'team.key');
    await run('sign', 'a.zip', '--key', 'team.key');
    const verified = await json('verify', 'a.zip', '--trust', 'other.pub', '--trust', 'team.key.pub');
    expect(verified).toEqual({ id: 'test.a', version: '1.0.0', signer: fingerprint, trusted: true });
    expect((await run('verify', 'a.zip', '--trust', 'other.pub')).code).toBe(3);
  });

  it('name a file that was changed, and a file that is no zip', async () => {
    const files = await appFiles({ id: 'test.b', manifest: { description: 'a\nSignature  intact' } });
    write('b.zip', writeZip(new Map(files).set('bundles/main/index.cjs', Buffer.from('1'))));
    const changed = '"bundles/main/index.cjs" was changed';
    expect(await run('verify', 'b.zip')).toMatchObject({ code: 2, stderr: expect.stringContaining(changed) });
    expect((await run('inspect', 'b.zip')).stdout.match(/^Signature +\w+/gm)).toEqual([
      'Signature    broken',
    ]);

    write('c.zip', 'text');
    expect(await run('sign', 'c.zip')).toMatchObject({ code: 2, stderr: expect.stringContaining('c.zip') });
  });
});
