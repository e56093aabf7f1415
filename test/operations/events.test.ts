import { component, Topology } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { followEvents } from '../support/event-stream.ts';
import { startRig } from './rig.ts';

test('alert, topology and app changes reach the clients of their topics', async () => {
  let changed: (change) => void;
  const topology = component({
    name: 'topology',
    provides: Topology,
    activate: () => ({ onChange: (listener) => (changed = listener) }),
  });
  await using rig = await startRig({ components: [topology] });
  const all = await followEvents(rig.reader);
  const some = await followEvents(rig.reader, '?topics=apps,other');
  expect(all.response.headers['content-type']).toBe('text/event-stream');
  rig.alerts.raise({ topic: 'links', severity: 'INFO', description: 'two\n\nlines' });
  const link = { src: { dpid: 'a', port: 1 }, dst: { dpid: 'b', port: 2 }, type: 'direct' };
  changed({ addedSwitches: [], removedSwitches: [], addedLinks: Array(5000).fill(link), removedLinks: [] });
  rig.events.publish('bad\ntopic', {});
  await rig.harness.apps.act('test.app', 'disable');

  await expect.poll(all.types).toEqual(['OPEN', 'RAISED', 'CHANGED', 'DISABLING', 'DISABLED']);
  await expect.poll(some.types).toEqual(['OPEN', 'DISABLING', 'DISABLED']);
  expect(all.events[1].data.alert.desc).toBe('two\n\nlines');
  expect(all.events[2].data.complete).toBe(false);
  expect(all.events[2].data.added_links[0]).toMatchObject({ src_dpid: 'a', dst_port: 2 });
});

test('a client resumes where it left off, or is told that it cannot', async () => {
  await using rig = await startRig();
  const first = await followEvents(rig.reader);
  rig.events.publish('t', { type: 'A' });
  await expect.poll(first.types).toEqual(['OPEN', 'A']);
  first.close();
  rig.events.publish('t', { type: 'B' });
  const resumed = await followEvents(rig.reader, '', { 'last-event-id': first.events[1].id });
  await expect.poll(resumed.types).toEqual(['OPEN', 'B']);
  const stranger = await followEvents(rig.reader, '', { 'last-event-id': 'abc-1' });
  await expect.poll(stranger.types).toEqual(['OPEN', 'RESET']);
});

test('a stream ends when its token does', async () => {
  await using rig = await startRig();
  const [revoked, kept] = [await followEvents(rig.reader), await followEvents(rig.rest)];
  rig.tokens.delete('read-only');
  await rig.clock.advance(1000);
  await expect.poll(() => revoked.response.complete).toBe(true);
  await rig.clock.advance(14_000);
  await expect.poll(kept.types).toEqual(['OPEN', 'ALIVE']);
  expect(revoked.types()).toEqual(['OPEN', 'UNAUTHENTICATED']);
});

test("a user's streams are limited, and a closed one frees its place", async () => {
  await using rig = await startRig();
  const streams = await Promise.all(Array.from({ length: 32 }, () => followEvents(rig.reader)));
  expect((await rig.reader.get('/events')).status).toBe(429);
  streams[0].close();
  await expect.poll(async () => (await rig.reader.request('HEAD', '/events')).status).toBe(200);
});
