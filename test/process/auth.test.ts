import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { ADMIN, startController } from '../support/controller.ts';
import { RestClient } from '../support/rest-client.ts';

const controller = await startController();
afterAll(() => controller.close());

const password = 'first password';
const logIn = (login) => controller.anonymous.post('/auth', { login });
async function newUser(name, role = 'read-only') {
  const reply = await controller.rest.post('/users', { user: { name, role, password } });
  expect([reply.status, reply.body]).toEqual([201, { user: { name, role } }]);
  return controller.rest.login(name, password);
}

test('a login gives the record that existing clients read', async () => {
  const before = Date.now();
  const { record } = (await logIn(ADMIN)).body;
  expect(record).toMatchObject({ userName: 'admin', domainName: 'sdn', role: 'admin' });
  expect(record.token).toMatch(/^[0-9a-f]{32}$/);
  expect(record.expirationDate).toMatch(/^\d{4}-\d\d-\d\d \d\d-\d\d-\d\d \+0000$/);
  expect(record.expiration - 86_400_000).toBeGreaterThanOrEqual(before);
  expect(record.expiration - 86_400_000).toBeLessThanOrEqual(Date.now());
});

test('a wrong password, user or domain all get the same 401', async () => {
  for (const change of [{ password: '' }, { user: 'sdn', password: 'skyline' }, { domain: 'other' }])
    expect(await logIn({ ...ADMIN, ...change })).toMatchObject({
      status: 401,
      body: { code: 'bad-credentials' },
    });
});

test('guessing is throttled', async () => {
  for (let i = 0; i < 10; i++) expect((await logIn({ user: 'guess', password: `${i}` })).status).toBe(401);
  const { status, headers } = await logIn({ user: 'guess', password });
  expect(status).toBe(429);
  expect(Number(headers['retry-after'])).toBeGreaterThan(0);
});

test('a read-only user reads, changes nothing, and can log out', async () => {
  const reader = await newUser('reader');
  expect((await reader.get('/apps')).status).toBe(200);
  expect((await reader.delete('/apps/caravan.admin')).status).toBe(403);
  expect((await reader.put('/users/reader', { user: { role: 'admin' } })).status).toBe(403);
  expect((await reader.delete('/auth')).status).toBe(204);
  expect((await reader.get('/apps')).status).toBe(401);
});

test('a new password, a new role and removal each revoke the tokens', async () => {
  let kim = await newUser('kim');
  const change = (current) => kim.put('/auth/password', { password: { current, new: 'second password' } });
  expect((await change('wrong')).status).toBe(403);
  expect((await change(password)).status).toBe(204);
  expect((await kim.get('/apps')).status).toBe(401);
  expect((await logIn({ user: 'kim', password })).status).toBe(401);

  kim = await kim.login('kim', 'second password');
  await controller.rest.put('/users/kim', { user: { role: 'admin' } });
  expect((await kim.get('/apps')).status).toBe(401);

  kim = await kim.login('kim', 'second password');
  expect((await kim.get('/users')).body.users).toContainEqual({ name: 'kim', role: 'admin' });
  expect((await controller.rest.delete('/users/kim')).status).toBe(204);
  expect((await kim.get('/apps')).status).toBe(401);
});

test('the only admin cannot be removed, demoted or overwritten', async () => {
  const { rest } = controller;
  expect((await rest.delete('/users/admin')).body.code).toBe('last-admin');
  expect((await rest.put('/users/admin', { user: { role: 'read-only' } })).body.code).toBe('last-admin');
  expect((await rest.post('/users', { user: { name: 'admin', role: 'admin', password } })).status).toBe(409);
});

test('tokens survive kill -9, and no file holds a token or a password', async () => {
  const { token } = controller.rest;
  await controller.kill();
  const files = readdirSync(controller.dataDir, { recursive: true, withFileTypes: true }).filter((f) =>
    f.isFile(),
  );
  const all = Buffer.concat(files.map((file) => readFileSync(join(file.parentPath, file.name))));
  expect(['reader', token, ADMIN.password].map((text) => all.includes(text))).toEqual([true, false, false]);
  await controller.start();
  expect((await new RestClient(controller.origin, token).get('/apps')).status).toBe(200);
});

test('without a given password, a random one is shown once', async ({ onTestFinished }) => {
  const fresh = await startController({ env: { CARAVAN_ADMIN_PASSWORD: '' } });
  onTestFinished(() => fresh.close());
  const [, random] = /user admin, password (\w{24})/.exec(fresh.output);
  await fresh.restart();
  expect(fresh.output).not.toContain('password');
  expect((await fresh.anonymous.post('/auth', { login: { user: 'admin', password: random } })).status).toBe(
    200,
  );
});
