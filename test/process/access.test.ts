// Walks whatever routes the controller serves, so that a new route is covered without a new test.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { startController } from '../support/controller.ts';

const controller = await startController();
afterAll(() => controller.close());

const { paths } = (await controller.anonymous.get(`${controller.origin}/api/openapi.json`)).body;
const routes = Object.entries(paths).flatMap(([path, operations]) =>
  Object.entries(operations).map(([word, operation]) => {
    const method = word.toUpperCase();
    const reads = method === 'GET' || method === 'HEAD';
    return { method, path, reads, name: `${method} ${path}`, access: operation['x-access'] };
  }),
);

const LOG_IN = 'POST /sdn/v2.0/auth';
const LOG_OUT = 'DELETE /sdn/v2.0/auth';
/** All that a read-only user may do besides reading. */
const OWN_ACCOUNT = [LOG_IN, LOG_OUT, 'PUT /sdn/v2.0/auth/password'];

/** Keeps the connection for the next call, except after an event stream, which never ends. */
async function statusOf({ method, path }, headers = {}) {
  const url = controller.origin + path.replace(/\{.*?\}/g, 'x');
  const call = request(url, { method, headers, rejectUnauthorized: false });
  const [response] = await once(call.end(), 'response');
  if (response.headers['content-type']?.includes('event-stream')) response.destroy();
  else await once(response.resume(), 'end');
  return response.statusCode;
}

async function walk(headers, expected) {
  const wrong = [];
  // Logging out ends the token, so it comes last.
  for (const route of routes.toSorted((a, b) => (a.name === LOG_OUT) - (b.name === LOG_OUT))) {
    const status = await statusOf(route, headers);
    if ((status === 401 || status === 403 ? status : 'admitted') !== expected(route))
      wrong.push(`${route.name}: ${status}`);
  }
  return wrong;
}

test('nothing of the API is open but the login', () => {
  expect(routes.map(({ name }) => name)).toEqual(
    expect.arrayContaining([...OWN_ACCOUNT, 'GET /metrics', 'POST /sdn/v2.0/apps']),
  );
  const open = routes.filter(
    ({ access, reads, path }) => access === 'open' && (!reads || /^\/(sdn|metrics)/.test(path)),
  );
  expect(open.map(({ name }) => name)).toEqual([LOG_IN]);
});

test.each([
  ['no token', {}],
  ['an unknown token', { 'x-auth-token': '0'.repeat(32) }],
])('with %s, every route that is not open answers 401', async (_name, headers) => {
  expect(await walk(headers, ({ access }) => (access === 'open' ? 'admitted' : 401))).toEqual([]);
});

const forReaders = ({ name, reads, access }) =>
  OWN_ACCOUNT.includes(name) || (reads && access !== 'admin') ? 'admitted' : 403;

test('a read-only user can read, and gets 403 for every change', async () => {
  const user = { name: 'reader', role: 'read-only', password: 'a long password' };
  await controller.rest.post('/users', { user });
  const { token } = await controller.rest.login(user.name, user.password);
  expect(await walk({ 'x-auth-token': token }, forReaders)).toEqual([]);
});

test('so can a lasting token, sent as a bearer token', async () => {
  const { token } = (await controller.rest.post('/tokens', { token: { name: 'scraper' } })).body.token;
  expect(await walk({ authorization: `Bearer ${token}` }, forReaders)).toEqual([]);
});

test('neither the audit log nor the log holds a new token or a private key', async () => {
  const { rest, dataDir } = controller;
  const pem = readFileSync(join(dataDir, 'web/server.pem'), 'utf8');
  const { token } = (await rest.post('/tokens', { token: { name: 'quiet' } })).body.token;
  expect((await rest.put('/certificate', pem + pem)).status).toBe(400);
  const { fingerprint } = (await rest.put('/certificate', pem)).body.certificate;
  const audited = async () => `${(await rest.get('/auditlog')).bytes}`;
  await expect.poll(audited).toContain(fingerprint);
  for (const secret of [token, pem.split('\n')[1]])
    expect((await audited()) + controller.output).not.toContain(secret);
});
