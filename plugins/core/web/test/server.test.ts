import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { CaravanError, OpenFlowError, Type } from '@caravan/sdk';
import { afterAll, expect, test } from 'vitest';
import { RestClient } from '../../../../test/support/rest-client.ts';
import { startWeb } from './start-web.ts';

const server = await startWeb();
const { web, host } = server;
const admin = new RestClient(web.url, 'admin');
const anonymous = new RestClient(web.url);
afterAll(() => server.stop());

const serve = (method, path, handle, more = {}) =>
  web.route({ method, path: `/sdn/v2.0${path}`, summary: 'A test', handle, ...more });
const call = (method, path, headers = {}) =>
  request(`${web.url}/sdn/v2.0${path}`, {
    method,
    agent: false,
    ca: readFileSync(join(host.dataDir, 'web/certificate.pem')),
    headers: { 'x-auth-token': 'admin', connection: 'keep-alive', ...headers },
  }).on('error', () => {});
const thrower = (error) => () => {
  throw error;
};

test('keeps its key private', () => {
  expect(statSync(join(host.dataDir, 'web/server.pem')).mode & 0o777).toBe(0o600);
  expect(readFileSync(join(host.dataDir, 'web/certificate.pem'), 'utf8')).not.toContain('KEY');
});

test.each([
  ['application/json', { a: 1 }, undefined],
  ['text/plain', 'words', undefined],
  ['application/zip', Buffer.from('PK'), 'application/zip'],
])('sends exactly %s', async (type, result, reply) => {
  const route = serve('GET', '/typed', () => result, { reply });
  expect((await admin.get('/typed/')).headers['content-type']).toBe(type);
  await route.dispose();
  expect(await admin.get('/typed')).toMatchObject({
    status: 404,
    body: { error: 'com.hp.api.NotFoundException' },
  });
});

test.each([200, 201])('gives the length in bytes with status %i, and no body to HEAD', async (status) => {
  const route = serve('GET', '/long', () => 'größer', { status });
  const headers = { 'content-length': '8', 'x-content-type-options': 'nosniff' };
  for (const [method, expected] of [
    ['GET', 'größer'],
    ['HEAD', ''],
  ]) {
    const reply = await admin.request(method, '/long');
    expect([reply.status, reply.bytes.toString()]).toEqual([status, expected]);
    expect(reply.headers).toMatchObject(headers);
  }
  await route.dispose();
});

test("ignores the request's Content-Type, and reads a body on DELETE", async () => {
  serve('DELETE', '/echo/:dpid', ({ body, params }) => ({ body, params }), {
    body: Type.Optional(Type.Object({})),
  });
  for (const type of ['', ';;', 'application/zip', 'application/x-www-form-urlencoded']) {
    const { body } = await admin.request('DELETE', '/echo/00%3A01', '\ufeff{"a":1}', {
      'content-type': type,
    });
    expect(body).toEqual({ body: { a: 1 }, params: { dpid: '00:01' } });
  }
  expect((await admin.delete('/echo/1')).body).toEqual({ params: { dpid: '1' } });
  expect(await admin.get('/echo/1')).toMatchObject({ status: 405, headers: { allow: 'DELETE' } });
  expect(await admin.get('/echo/%zz')).toMatchObject({ status: 400, body: { code: 'bad-url' } });
});

test('closes routes by default', async () => {
  serve('GET', '/closed', ({ user }) => user);
  serve('PUT', '/closed', () => {});
  const statuses = async (token) => {
    const client = new RestClient(web.url, token);
    return [(await client.get('/closed')).status, (await client.put('/closed')).status];
  };
  expect(await statuses(undefined)).toEqual([401, 401]);
  expect(await statuses('unknown')).toEqual([401, 401]);
  expect(await statuses('read-only')).toEqual([200, 403]);
  expect(await statuses('admin')).toEqual([200, 204]);
  expect(() => serve('GET', '/typo', () => {}, { access: 'Admin' })).toThrow('Use one of open, user, admin');
});

test('refuses a caller before any of the body is sent, and invites only an admitted one', async () => {
  serve('POST', '/upload', ({ body }) => body, { body: 'text' });
  const headers = { 'content-length': 2, expect: '100-continue' };
  let invited = false;
  const refused = call('POST', '/upload', { ...headers, 'x-auth-token': '' }).on('continue', () => {
    invited = true;
  });
  expect([(await once(refused, 'response'))[0].statusCode, invited]).toEqual([401, false]);
  refused.destroy();

  const admitted = call('POST', '/upload', headers).on('continue', () => admitted.end('hi'));
  expect(await text((await once(admitted, 'response'))[0])).toBe('hi');
});

test.each(['bytes', 'stream'])('limits a body of %s, whether or not its length is declared', async (body) => {
  const path = `/small-${body}`;
  serve('POST', path, (r) => (body === 'stream' ? buffer(r.body) : r.body), { body, bodyLimit: 4 });
  expect((await admin.post(path, '1234')).body).toBe('1234');
  expect(await admin.post(path, '12345')).toMatchObject({ status: 413, body: { details: { limit: 4 } } });
  const chunked = call('POST', path);
  chunked.write(Buffer.alloc(4_000_000));
  const [[response]] = await Promise.all([once(chunked, 'response'), once(chunked.end(), 'finish')]);
  expect(response.statusCode).toBe(413);
});

test('fails a body stream that is cut off', async () => {
  let outcome: Promise<unknown>;
  serve(
    'POST',
    '/cut',
    ({ body }) => {
      outcome = buffer(body).catch((error) => error.code);
      return outcome;
    },
    { body: 'stream' },
  );
  const upload = call('POST', '/cut', { 'content-length': 10 });
  upload.write('half');
  await expect.poll(() => outcome !== undefined).toBe(true);
  upload.destroy();
  expect(await outcome).toBe('body-cut-off');
});

test.each([
  ['invalid', 'version-mismatch', 400, 'com.hp.of.lib.VersionMismatchException'],
  ['invalid', 'bad-value', 400, 'java.lang.IllegalArgumentException'],
  ['failed', 'switch-error', 500, 'java.lang.IllegalStateException'],
])('maps %s %s', async (kind, code, status, error) => {
  serve('GET', `/${code}`, thrower(new CaravanError(kind, code, 'Why', { details: { n: 1 } })));
  const reply = await admin.get(`/${code}`);
  expect([reply.status, reply.body]).toEqual([status, { error, code, message: 'Why', details: { n: 1 } }]);
});

test('answers a value that OpenFlow cannot carry with 400', async () => {
  serve('GET', '/unfit', thrower(new OpenFlowError('bad-value', 'Why')));
  expect(await admin.get('/unfit')).toMatchObject({
    status: 400,
    body: { code: 'bad-value', message: 'Why' },
  });
});

test('answers a bug with 500, and hides its text from strangers', async () => {
  serve('GET', '/bug', async () => thrower(new Error('secret'))());
  serve('GET', '/open-bug', thrower(new Error('secret')), { access: 'open' });
  serve('GET', '/bigint', () => ({ n: 1n }));
  serve('GET', '/header', (_, reply) => reply.header('x-name', 'a\r\nb: c'));
  serve('GET', '/broken-stream', () => new PassThrough().destroy(new Error('gone')));
  for (const path of ['/bug', '/open-bug', '/bigint', '/header', '/broken-stream']) {
    const { status, headers, body } = await admin.get(path);
    expect([status, headers['content-type'], body.code]).toEqual([500, 'application/json', 'internal-error']);
    expect(body.message.includes('secret')).toBe(path === '/bug');
  }
});

test.each(['the client leaves', 'the route is removed'])('ends a reply stream when %s', async (event) => {
  const stream = new PassThrough();
  stream.write('first');
  let signal: AbortSignal;
  const route = serve('GET', '/events', (r) => {
    signal = r.signal;
    return stream;
  });
  const listening = call('GET', '/events').end();
  (await once(listening, 'response'))[0].on('error', () => {});
  expect(signal.aborted).toBe(false);
  if (event === 'the client leaves') listening.destroy();
  else await route.dispose();
  await expect.poll(() => [signal.aborted, stream.destroyed]).toEqual([true, true]);
  await route.dispose();
});

test('lets a handler that removes its own route finish', async () => {
  const route = serve('POST', '/last', async () => {
    await route.dispose();
    return 'done';
  });
  expect((await admin.post('/last')).body).toBe('done');
});

test('documents the live routes', async () => {
  const Tree = Type.Recursive((Self) => Type.Object({ twigs: Type.Array(Self) }), { $id: 'Tree' });
  const body = Type.Object({ tree: Tree });
  const route = serve('PUT', '/trees/:id', () => {}, { body, query: Type.Object({ n: Type.Integer() }) });
  serve('GET', '/secret', () => {}, { hidden: true });
  const document = async () => (await anonymous.get(`${web.url}/api/openapi.json`)).body;

  const { paths, components } = await document();
  const { parameters, requestBody } = paths['/sdn/v2.0/trees/{id}'].put;
  expect(parameters).toMatchObject([
    { name: 'id', in: 'path' },
    { name: 'n', in: 'query', required: true },
  ]);
  const { $ref } = requestBody.content['application/json'].schema.properties.tree;
  expect(components.schemas[$ref.split('/').pop()].properties.twigs.items).toEqual({ $ref });
  expect(Object.keys(paths)).not.toContain('/sdn/v2.0/secret');
  expect((await admin.get('/models')).body.models.tree.required).toEqual(['twigs']);
  await route.dispose();
  expect(Object.keys((await document()).paths)).not.toContain('/sdn/v2.0/trees/{id}');
});

test('keeps nothing of a removed route', async () => {
  async function useOnce() {
    const [body, query] = [Type.Object({ n: Type.Integer() }), Type.Object({ q: Type.String() })];
    const handle = async (r) => ({ aborted: r.signal.aborted });
    const route = serve('POST', '/brief', handle, { body, query });
    const [response] = await once(call('POST', '/brief?q=a').end('{"n":1}'), 'response');
    expect(await text(response)).toBe('{"aborted":false}');
    await route.dispose();
    return [body, query, handle].map((each) => new WeakRef(each));
  }
  const references = await useOnce();
  await expect
    .poll(() => {
      gc();
      return references.filter((each) => each.deref()).length;
    })
    .toBe(0);
});

test('is alive at once, and ready only when started with no essential app critical', async () => {
  const probe = async () => [
    (await anonymous.get(`${web.url}/healthz`)).status,
    (await anonymous.get(`${web.url}/readyz`)).status,
    (await admin.get('/nothing')).status,
  ];
  host.started = false;
  expect(await probe()).toEqual([200, 503, 503]);
  host.started = true;
  server.health.status = 'CRITICAL';
  expect(await probe()).toEqual([200, 503, 503]);
  server.health.status = 'WARN';
  expect(await probe()).toEqual([200, 200, 404]);
});
