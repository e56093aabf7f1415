// Servers that misbehave. The `auth` system suite logs in through a real Keystone.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { startAuth } from './rig.ts';

const configure = (harness, values) =>
  harness.configurations.update('caravan.auth.keystone', values, async () => {});

test('a server that gives no verdict is a 503 and a warning, and local users never reach it', async () => {
  let answer: (response: object) => void;
  let asked = 0;
  const server = createServer((_request, response) => {
    asked++;
    answer(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const { harness, anonymous } = await startAuth();
  const url = `http://127.0.0.1:${server.address().port}`;

  const faults = [
    ['status 500', (response) => response.writeHead(500).end()],
    ['status 302', (response) => response.writeHead(302, { location: url }).end()],
    ['no Keystone v3 token', (response) => response.writeHead(201).end('{"token":{"user":{}}}')],
    ['over 1 MiB', (response) => response.writeHead(201).end(Buffer.alloc(2 << 20))],
    ['no answer within 100 ms', (response) => response.writeHead(201).write('{')],
  ];
  for (const [reason, fault] of faults) {
    answer = fault;
    await configure(harness, { url, timeout: reason.includes('100 ms') ? 100 : 30_000 });
    const { status, body } = await anonymous.post('/auth', { login: { user: 'kim', password: 'secret!' } });
    expect([status, body.code]).toEqual([503, 'keystone-unavailable']);
    expect(body.message).not.toContain(url);
    expect(await harness.apps.health('caravan.auth')).toEqual({
      status: 'WARN',
      reason: expect.stringContaining(reason),
    });
  }
  const before = asked;
  await anonymous.login('admin', 'harness-password');
  expect(asked).toBe(before);
  expect(JSON.stringify(harness.logs)).not.toContain('secret!');
});

test('bad settings are refused, and logins go on', async () => {
  const { harness, anonymous } = await startAuth();
  for (const values of [
    { url: 'ftp://x' },
    { url: 'http://kim:pw@x' },
    { url: 'http://[' },
    { ca: 'no PEM' },
  ])
    await expect(configure(harness, values)).rejects.toThrow(Object.keys(values)[0]);
  expect(await harness.apps.health('caravan.auth')).toEqual({ status: 'OK' });
  expect((await anonymous.post('/auth', { login: { user: 'kim', password: 'x' } })).status).toBe(401);
});
