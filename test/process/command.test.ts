import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { appZip } from '../support/apps.ts';
import { caravan } from '../support/command.ts';
import { ADMIN, type Controller, startController } from '../support/controller.ts';
import { RestClient } from '../support/rest-client.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
});
afterAll(() => controller?.close());

/** A person with a home folder of their own, who works outside the repository. */
function person(name: string) {
  const home = join(controller.folder, name);
  const run = (line: string, input?: string) =>
    caravan(line.split(' '), { cwd: controller.folder, env: { CARAVAN_HOME: home }, input });
  const ok = async (line: string, input?: string) => {
    const result = await run(line, input);
    expect(result).toMatchObject({ code: 0 });
    return result.stdout;
  };
  const login = (flags = '') =>
    ok(`login ${controller.origin} --password-stdin${flags}`, `${ADMIN.password}\r\n`);
  return { home, run, ok, login, json: async (line: string) => JSON.parse(await ok(`${line} --json`)) };
}

it('takes a newcomer from nothing to a running app, by doing what each step says', async () => {
  const { run, ok, json, login } = person('newcomer');
  const advised = (text: string) => /: caravan (.*)\n$/.exec(text)?.[1] as string;

  const deploy = advised(await ok(advised(await ok('new hello --id com.example.hello'))));
  expect(await run(deploy)).toMatchObject({ code: 3, stderr: expect.stringContaining('Run: caravan login') });
  await login();
  const refusal = await run(deploy);
  expect(refusal.code).toBe(2);
  await ok(advised(refusal.stderr));
  expect(await ok(deploy)).toBe('com.example.hello 1.0.0 is ACTIVE\n');
  await expect.poll(() => controller.output).toContain('Hello from com.example.hello 1.0.0');

  const manifest = join(controller.folder, 'hello/manifest.json');
  writeFileSync(manifest, readFileSync(manifest, 'utf8').replace('"1.0.0"', '"1.1.0"'));
  await ok('build hello');
  expect((await json(deploy)).app).toMatchObject({ version: '1.1.0', state: 'ACTIVE' });
  expect(await ok('apps')).toMatch(/^com\.example\.hello +1\.1\.0 +ACTIVE/m);
  expect(await ok('apps rollback com.example.hello')).toContain('1.0.0 is ACTIVE');
  await ok('why com.example.hello');
  expect(await ok('apps disable com.example.hello')).toContain('DISABLED');
  await ok('apps uninstall com.example.hello --purge');
  const gone = await run('apps enable com.example.hello --json');
  expect(gone.code).toBe(4);
  expect(JSON.parse(gone.stderr).message).toContain('com.example.hello');
});

it('makes a key, signs the same zip with it twice, and trusts and distrusts it', async () => {
  const { run, ok, json, login } = person('team');
  const read = (name: string) => readFileSync(join(controller.folder, name));
  const { fingerprint } = await json('keygen team.key');
  const secret = read('team.key');
  expect(statSync(join(controller.folder, 'team.key')).mode & 0o077).toBe(0);
  expect((await run('keygen team.key')).code).toBe(1);
  expect(read('team.key')).toEqual(secret);

  await ok('new app --id team.app');
  expect((await run('build app --key team.key.pub')).stderr).toContain('not an Ed25519 private key');
  for (const out of ['a.zip', 'b.zip']) await ok(`build app --key team.key --out ${out} --no-type-check`);
  expect(read('a.zip')).toEqual(read('b.zip'));

  await login();
  await ok('signers add team.key.pub --name Team');
  expect((await json('signers')).signers).toContainEqual(
    expect.objectContaining({ fingerprint, name: 'Team' }),
  );
  expect(await ok('deploy a.zip --stage')).toContain('STAGED');
  expect(await ok('apps cancel team.app')).toContain('dropped');
  await ok(`signers remove ${fingerprint}`);
  expect((await run('deploy a.zip')).stderr).toContain(fingerprint);
});

it('explains an app that waits, when it is deployed and when asked', async () => {
  const { run, ok, login } = person('puzzled');
  const source = `import { component, token } from '@caravan/sdk';
    export default component({ name: 'main', needs: { absent: token('test.absent') }, activate() {} });`;
  writeFileSync(join(controller.folder, 'waits.zip'), await appZip({ id: 'test.waits', source }));
  await login();
  expect(await ok('deploy waits.zip')).toContain('test.absent');
  expect(await run('why test.waits')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^ +.*test\.absent/m),
  });
});

it("shows where an app failed, in the app's own source only", async () => {
  const { run, login } = person('unlucky');
  const source = `import { component } from '@caravan/sdk';
export default component({ name: 'main', activate() { throw new Error('oops'); } });`;
  writeFileSync(join(controller.folder, 'fails.zip'), await appZip({ id: 'test.fails', source }));
  await login();
  expect(await run('deploy fails.zip')).toMatchObject({ code: 2, stderr: expect.stringContaining('oops') });
  expect((await run('why test.fails')).stdout).toMatch(/oops\n +at .*\(src\/index\.ts:2:\d+\)\n$/);
});

describe('login', () => {
  it('tells a wrong password, a missing one and a controller that is down apart', async () => {
    const { run } = person('forgetful');
    expect((await run(`login ${controller.origin} --password-stdin`, 'wrong')).code).toBe(3);
    expect(await run(`login ${controller.origin}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('CARAVAN_PASSWORD'),
    });
    const stopped = await startController();
    await stopped.close();
    expect(await run(`login ${stopped.origin}`)).toMatchObject({
      code: 5,
      stderr: expect.stringContaining('connection refused'),
    });
  });

  it('refuses a certificate other than the pinned one, until told its fingerprint', async () => {
    const { home, run, ok, login } = person('careful');
    const { fingerprint } = JSON.parse(await login(' --json'));
    const file = join(home, 'logins.json');
    expect(statSync(file).mode & 0o077).toBe(0);
    writeFileSync(file, readFileSync(file, 'utf8').replace(fingerprint, `SHA256:${'0'.repeat(64)}`));

    for (const line of ['apps', 'login --password-stdin']) {
      const { code, stderr } = await run(line, ADMIN.password);
      expect({ code, stderr }).toEqual({
        code: 3,
        stderr: expect.stringContaining(`--fingerprint ${fingerprint}`),
      });
    }
    await login(` --fingerprint ${fingerprint.slice(7).toUpperCase().replace(/..\B/g, '$&:')}`);
    await ok('apps');
  });

  it('asks for a new login when the token is revoked, even during a large upload', async () => {
    const { home, run, login } = person('late');
    await login();
    const { token } = JSON.parse(readFileSync(join(home, 'logins.json'), 'utf8')).controllers[
      controller.origin
    ];
    await new RestClient(controller.origin, token).delete('/auth');
    writeFileSync(join(controller.folder, 'large.zip'), Buffer.alloc(32 * 1024 * 1024));
    expect(await run('deploy large.zip')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('caravan login'),
    });
  });
});

it('exits with 2 on a mistyped command, and suggests the right one', async () => {
  expect(await caravan(['delpoy'])).toMatchObject({ code: 2, stderr: expect.stringContaining('deploy') });
});
