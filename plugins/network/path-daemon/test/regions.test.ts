import { BROADCAST_MAC, buildFrame } from '@caravan/sdk';
import { ring } from '@caravan/sdk/simulation';
import { expect, test, vi } from 'vitest';
import { startRegionsRig } from '../../../../test/support/regions-rig.ts';

vi.setConfig({ testTimeout: 60_000 });

/** The way from s1 to s3 leaves the first region and comes back. */
const start = () => startRegionsRig(ring(5), [['s1', 's3'], ['s2', 's4'], ['s5']]);
const PATIENT = { timeout: 5000 };
const sizes = (rig) =>
  rig.live().map(({ links, nodes }) => `${links.all().length} links, ${nodes.size} nodes`);
const paved = ({ network }, from, to) =>
  network.switches
    .filter((each) =>
      each.flows().some(({ match }) => match.ipv4_src === from.ip && match.ipv4_dst === to.ip),
    )
    .map(({ name }) => name);

test('members share one view, and each paves and repairs its own part of a path', async () => {
  const rig = await start();
  const [h1, , h3] = rig.network.hosts;
  expect(await rig.network.pingAll(PATIENT)).toEqual([]);
  await rig.drain();
  expect(sizes(rig)).toEqual(Array(3).fill('10 links, 5 nodes'));
  expect(paved(rig, h1, h3)).toEqual(['s1', 's2', 's3']);

  rig.network.link('s2', 's3').cut();
  await rig.drain();
  expect(sizes(rig)).toEqual(Array(3).fill('8 links, 5 nodes'));
  expect(await rig.network.pingAll(PATIENT)).toEqual([]);
  await rig.drain();
  // The second member's part of the old path stays until it has been idle.
  expect(paved(rig, h1, h3)).toEqual(['s1', 's2', 's3', 's4', 's5']);
});

test('a broadcast reaches each host once', async () => {
  const rig = await start();
  const [h1] = rig.network.hosts;
  const arp = { op: 1, senderMac: h1.mac, senderIp: h1.ip, targetIp: '10.9.9.9' };
  h1.send(buildFrame({ ethernet: { src: h1.mac, dst: BROADCAST_MAC }, arp }));
  await rig.drain();
  const copies = rig.network.hosts.map(({ received }) => received.filter((frame) => frame.arp).length);
  expect(copies).toEqual([0, 1, 1, 1, 1]);
});

test('no link or node is lost when a master dies, or when a new member takes over', async () => {
  const rig = await start();
  expect(await rig.network.pingAll(PATIENT)).toEqual([]);
  const events = [];
  rig.members[0].links.onChange((event) => events.push(event));
  rig.members[0].nodes.onChange((event) => events.push(event));

  await rig.kill(rig.members[1]);
  await rig.assign(['s2', 's4'], rig.members[2]);
  await rig.assign(['s2', 's3'], await rig.join());
  await rig.advance(45_000);
  expect(events).toEqual([]);
  expect(sizes(rig)).toEqual(Array(3).fill('10 links, 5 nodes'));
  expect(await rig.network.pingAll(PATIENT)).toEqual([]);
});

test('a switch that gets no new master is forgotten, and found again with one', async () => {
  const rig = await start();
  expect(await rig.network.pingAll(PATIENT)).toEqual([]);
  await rig.assign(['s2'], undefined);
  await rig.advance(5000);
  expect(sizes(rig)).toEqual(Array(3).fill('6 links, 4 nodes'));
  await rig.assign(['s2'], rig.members[2]);
  await rig.advance(200, 40);
  expect(rig.live().map(({ links }) => links.all().length)).toEqual([10, 10, 10]);
  expect(await rig.network.pingAll(PATIENT)).toEqual([]);
});

test('a slave traces a packet, and leaves no post behind', async () => {
  const rig = await start();
  const [h1, , h3] = rig.network.hosts;
  expect(await h1.ping(h3, PATIENT)).toBe(true);
  await rig.drain();
  const packet = { ethernet: { src: h1.mac, dst: h3.mac }, ipv4: { src: h1.ip, dst: h3.ip }, udp: {} };
  const hops = ['s1', 's2', 's3'].map((name) => ({ dpid: rig.network.switch(name).dpid, observed: true }));
  expect(await rig.members[2].diagnostics.trace(packet)).toMatchObject({ outcome: 'delivered', hops });
  const priorities = rig.network.switches.flatMap((each) => each.flows().map(({ priority }) => priority));
  expect(priorities).not.toContain(0xffff);
});
