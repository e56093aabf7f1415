import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { ADMIN, startController } from '../../support/controller.ts';
import { issue } from './authority.ts';
import { KEYSTONE_ADMIN_PASSWORD, Keystone } from './keystone-server.ts';

const controller = await startController();
afterAll(() => controller.close());
const keystone = await Keystone.create(join(controller.folder, 'keystone'));
afterAll(() => keystone.stop());

const password = 'pässword "quoted"';
const project = await keystone.add('project', { name: 'sdn', domain_id: 'default' });
async function addUser(name, role, domain_id = 'default') {
  const user = await keystone.add('user', { name, password, domain_id });
  await keystone.call(
    'PUT',
    `/projects/${project}/users/${user}/roles/${await keystone.add('role', { name: role })}`,
  );
  return user;
}
const kim = await addUser('kim', 'SDN-Admin');
const lee = await addUser('lee', 'sdn-user', await keystone.add('domain', { name: 'lab' }));
await addUser('max', 'billing');

const logIn = (user, more = {}) => controller.anonymous.post('/auth', { login: { user, password, ...more } });
const health = async () => (await controller.rest.get('/apps/caravan.auth/health')).body.app;
async function configure(config) {
  expect((await controller.rest.put('/configs/caravan.auth.keystone', { config })).status).toBe(200);
}

test('a Keystone admin logs in once it is configured, for as long as Keystone allows', async () => {
  expect((await logIn('kim')).status).toBe(401);
  await configure({ url: `${keystone.url}/v3/`, timeout: 30_000 });
  const { record } = (await logIn('kim')).body;
  expect(record).toMatchObject({
    userId: `keystone:${kim}`,
    userName: 'kim',
    domainName: 'Default',
    role: 'admin',
  });
  expect(record.expiration).toBeGreaterThan(Date.now() + 3_000_000);
  expect(record.expiration).toBeLessThanOrEqual(Date.now() + 3_600_000);
  expect((await (await controller.rest.login('kim', password)).get('/users')).status).toBe(200);
});

test('domains and roles are mapped', async () => {
  expect((await logIn('lee', { domain: 'lab' })).body.record).toMatchObject({
    domainName: 'lab',
    role: 'read-only',
  });
  expect(await logIn('max')).toMatchObject({ status: 403, body: { code: 'no-role' } });
  await configure({ 'roles.read-only': 'sdn-user, billing' });
  const max = await controller.rest.login('max', password);
  expect([(await max.get('/apps')).status, (await max.delete('/apps/caravan.metrics')).status]).toEqual([
    200, 403,
  ]);
});

test('whoever Keystone refuses gets a 401, even the admin of another project', async () => {
  await keystone.call('PATCH', `/users/${lee}`, { user: { enabled: false } });
  for (const [user, more] of [
    ['kim', { password: 'wrong' }],
    ['kim', { domain: 'lab' }],
    ['lee', { domain: 'lab' }],
    [' ', {}],
    ['admin', { password: KEYSTONE_ADMIN_PASSWORD }],
  ])
    expect(await logIn(user, more), user).toMatchObject({ status: 401, body: { code: 'bad-credentials' } });
});

test("over TLS, Keystone's certificate must be vouched for", async () => {
  const { key, certificate } = await issue(controller.folder, 'keystone');
  const front = createServer({ key, cert: certificate }, (socket) =>
    pipeline(socket, connect(new URL(keystone.url).port, '127.0.0.1'), socket, () => {}),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void front.close());
  await once(front, 'listening');
  await configure({ url: `https://127.0.0.1:${front.address().port}` });
  expect((await logIn('kim')).status).toBe(503);
  expect(JSON.stringify(await health())).toMatch(/self.signed/);
  await configure({ ca: certificate });
  expect((await logIn('kim')).status).toBe(200);
  await configure({ url: keystone.url });
});

test('while Keystone is down, tokens and local users work and others are told why', async () => {
  await controller.restart();
  const earlier = await controller.rest.login('kim', password);
  await keystone.stop();
  expect(await logIn('kim')).toMatchObject({ status: 503, body: { code: 'keystone-unavailable' } });
  expect((await health()).status).toBe('WARN');
  expect((await earlier.get('/apps')).status).toBe(200);
  expect((await logIn(ADMIN.user, ADMIN)).status).toBe(200);
  expect((await controller.anonymous.get(`${controller.origin}/readyz`)).status).toBe(200);
  expect(controller.output).not.toContain('pässword');
});
