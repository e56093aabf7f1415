import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { startRig } from './rig.ts';

const LISTENERS = '/alerts/listeners';

/** Answers with the given statuses in turn, then with 204. A status of 0 never answers. */
async function receiver(...statuses: number[]) {
  const got: string[] = [];
  const server = createServer(async (request, response) => {
    got.push((await json(request)).alert.desc);
    const status = statuses.shift() ?? 204;
    if (status) response.writeHead(status, { location: '/elsewhere' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const uri = `http://127.0.0.1:${server.address().port}/hook/s3cr3t`;
  return { got, uri, [Symbol.dispose]: () => server.close().closeAllConnections() };
}

const body = (uri, topics = ['apps']) => ({
  alert_topic_listener: { name: 'pager', callbacks: [{ topics, uri }] },
});
const raise = (rig, description, topic = 'apps') =>
  rig.alerts.raise({ topic, severity: 'INFO', description });

async function listen(rig, uri) {
  const { status, body: reply } = await rig.rest.post(LISTENERS, body(uri));
  expect(status).toBe(201);
  const path = `${LISTENERS}/${reply.alert_topic_listener.uid}`;
  return {
    path,
    delivery: async () => (await rig.rest.get(path)).body.alert_topic_listener.callbacks[0].delivery,
  };
}

test('a listener gets its topics in order, outlasts a restart, and can be changed and deleted', async () => {
  using hook = await receiver();
  const folder = scratchFolder();
  const first = await startRig({ dataDir: folder.path });
  const { path } = await listen(first, hook.uri);
  await first.stop();

  const rig = await startRig({ dataDir: folder.path });
  raise(rig, 'a');
  raise(rig, 'not wanted', 'links');
  raise(rig, 'b');
  await expect.poll(() => hook.got).toEqual(['a', 'b']);
  await rig.rest.put(path, body(hook.uri, ['links']));
  raise(rig, 'c');
  raise(rig, 'd', 'links');
  await expect.poll(() => hook.got).toEqual(['a', 'b', 'd']);
  expect((await rig.rest.delete(path)).status).toBe(204);
  expect((await rig.rest.get(LISTENERS)).body).toEqual({ alert_topic_listeners: [] });
  expect(JSON.stringify((await rig.rest.get('/auditlog')).body)).not.toContain('s3cr3t');
  await rig.stop();
  folder.remove();
});

test('a time-out and a 5xx are retried; a redirect and a 404 are not', async () => {
  using hook = await receiver(0, 503, 204, 302, 404);
  await using rig = await startRig();
  const { delivery } = await listen(rig, hook.uri);
  for (const text of ['a', 'b', 'c', 'd']) raise(rig, text);
  await expect.poll(() => hook.got).toEqual(['a']);
  await rig.clock.advance(5000);
  await expect.poll(delivery).toMatchObject({ error: 'no answer within 5 s', queued: 4 });
  await rig.clock.advance(1000);
  await expect.poll(delivery).toMatchObject({ error: 'status 503' });
  await rig.clock.advance(2000);
  await expect.poll(delivery).toEqual({ queued: 0, delivered: 2, failed: 2, dropped: 0 });
  expect(hook.got).toEqual(['a', 'a', 'a', 'b', 'c', 'd']);
});

test('a silent receiver keeps only the newest alerts, and holds up no other', async () => {
  using silent = await receiver(0);
  using other = await receiver();
  await using rig = await startRig();
  await rig.rest.put('/configs/caravan.alerts.webhooks', { config: { 'queue.size': 2, retries: 0 } });
  const { delivery } = await listen(rig, silent.uri);
  await listen(rig, other.uri);
  for (const text of ['a', 'b', 'c', 'd', 'e']) {
    raise(rig, text);
    await expect.poll(() => other.got.at(-1)).toBe(text);
  }
  await rig.clock.advance(5000);
  await expect.poll(delivery).toEqual({ queued: 0, delivered: 2, failed: 1, dropped: 2 });
  expect(silent.got).toEqual(['a', 'd', 'e']);
});

test('listeners are for admins, and a bad one is refused', async () => {
  using hook = await receiver();
  await using rig = await startRig();
  expect((await rig.reader.get(LISTENERS)).status).toBe(403);
  expect((await rig.reader.post(LISTENERS, body(hook.uri))).status).toBe(403);
  for (const uri of ['hook', 'http://', hook.uri.replace('http', 'ftp')])
    expect((await rig.rest.post(LISTENERS, body(uri))).body.code).toBe('bad-uri');
  expect((await rig.rest.post(LISTENERS, body(hook.uri, ['typo']))).body.code).toBe('no-topic');
  expect((await rig.rest.put(`${LISTENERS}/none`, body(hook.uri))).status).toBe(404);
});
