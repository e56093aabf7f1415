import { BROADCAST_MAC } from '@caravan/sdk';
import { line } from '@caravan/sdk/simulation';
import { expect, test } from 'vitest';
import { startNetworkRig } from '../../../../test/support/network-rig.ts';

const APP = 'caravan.node-discovery';
const nodeOf = ({ ip, mac, vlan = 0, place: { dpid, port } }) => ({ ip, mac, vid: vlan, dpid, port });

async function start(plan = line(2), options = {}) {
  const rig = await startNetworkRig(plan, options);
  const events = [];
  rig.nodes.onChange(({ type, node }) => events.push(`${type} ${node.ip}`));
  return Object.assign(rig, { events, h1: rig.network.host('h1'), h2: rig.network.host('h2') });
}

test('a host that speaks early is learned once its port proves to be an edge', async () => {
  const rig = await start(line(2), { search: false });
  rig.h1.announce();
  await rig.drain();
  expect(rig.nodes.size).toBe(0);
  await rig.search();
  expect(rig.nodes.list()).toEqual([nodeOf(rig.h1)]);
});

test('a node lasts for arp.age after its last word', async () => {
  const rig = await start();
  await rig.configure(`${APP}.arp`, { 'arp.age': 1 });
  rig.h1.announce();
  rig.h2.announce();
  await rig.advance(40_000, 4000);
  rig.h1.announce();
  await rig.advance(28_000, 4000);
  expect(rig.nodes.list()).toEqual([nodeOf(rig.h1)]);
});

test('a move raises an event, and takes all addresses of the host along', async () => {
  const rig = await start();
  const { h1, h2 } = rig;
  await h1.ping(h2);
  await h1.ping(h2.ipv6);
  rig.events.length = 0;
  h2.send({
    ethernet: { src: h1.mac, dst: BROADCAST_MAC },
    arp: { senderMac: h1.mac, senderIp: h1.ip, targetIp: h1.ip },
  });
  await rig.drain();
  expect(rig.events).toEqual(['node-moved 10.0.0.1', 'node-moved fd00::1']);

  rig.events.length = 0;
  h2.moveTo('s1');
  await rig.search();
  h2.announce();
  await rig.drain();
  expect(rig.events.filter((event) => event.endsWith(h2.ip))).toEqual(
    ['removed', 'added', 'moved'].map((what) => `node-${what} ${h2.ip}`),
  );
  expect(rig.nodes.find(h2.ip)).toEqual(nodeOf(h2));
});

test.each([false, true])('DHCP gives an address until it is released (hybrid mode: %s)', async (hybrid) => {
  const rig = await start();
  await rig.configure('caravan.controller.core', { 'hybrid.mode': hybrid });
  await rig.drain();
  const { h1, h2 } = rig;
  const say = (from, dst, dhcp) => {
    from.send({
      ethernet: { src: from.mac, dst },
      ipv4: { src: '0.0.0.0', dst: '255.255.255.255' },
      dhcp: { xid: 7, clientMac: h1.mac, ...dhcp },
    });
    return rig.drain();
  };
  await say(h1, BROADCAST_MAC, { messageType: 'discover' });
  await say(h2, h1.mac, { messageType: 'offer', yourIp: '10.9.9.9' });
  await say(h1, BROADCAST_MAC, { messageType: 'request' });
  expect(rig.nodes.size).toBe(0);
  await say(h2, h1.mac, { messageType: 'ack', yourIp: '10.9.9.9' });
  expect(rig.nodes.list()).toEqual([{ ...nodeOf(h1), ip: '10.9.9.9' }]);
  expect(h1.received.flatMap(({ dhcp }) => dhcp?.messageType ?? [])).toEqual(['offer', 'ack']);
  await say(h1, h2.mac, { messageType: 'release', clientIp: '10.9.9.9' });
  expect(rig.nodes.size).toBe(0);
});

test('other IP packets teach only with learn.ip, and no host has an unspecified or group address', async () => {
  const rig = await start();
  const say = (src) => {
    rig.h1.send({
      ethernet: { src: rig.h1.mac, dst: BROADCAST_MAC },
      ipv4: { src, dst: '10.255.255.255' },
      udp: {},
    });
    return rig.drain();
  };
  await say('10.0.0.1');
  expect(rig.nodes.size).toBe(0);
  await rig.configure(`${APP}.ip`, { 'learn.ip': true });
  for (const src of ['0.0.0.0', '224.0.0.1', '255.255.255.255', '10.0.0.1', '223.0.0.1']) await say(src);
  expect(rig.nodes.list().map(({ ip }) => ip)).toEqual(['10.0.0.1', '223.0.0.1']);
});

test('the table is bounded, for each port too, and says so', async () => {
  const rig = await start();
  await rig.configure(`${APP}.table`, { 'max.nodes': 3, 'max.nodes.per.port': 2 });
  const report = (host, n) => rig.nodeSupplier.report({ ...nodeOf(host), ip: `10.1.0.${n}` });
  const { h1, h2 } = rig;
  const accepted = [
    [h1, 1],
    [h1, 2],
    [h1, 3],
    [h2, 4],
    [h2, 5],
    [h1, 1],
  ].map(([host, n]) => report(host, n));
  expect(accepted).toEqual([true, true, false, true, false, true]);
  expect(await rig.harness.apps.health(APP)).toMatchObject({ status: 'WARN' });
});

test("a supplier's node outlasts discovery's, and none is taken between switches", async () => {
  const rig = await start();
  await rig.configure(`${APP}.arp`, { 'arp.age': 1 });
  const node = nodeOf(rig.h1);
  rig.nodeSupplier.report(node);
  rig.h1.announce();
  await rig.advance(68_000, 4000);
  expect(rig.nodes.find(node.ip)).toEqual(node);
  rig.nodeSupplier.withdraw(node.ip);
  expect(rig.events).toEqual(['node-added 10.0.0.1', 'node-removed 10.0.0.1']);
  expect(rig.nodeSupplier.report({ ...node, ...rig.network.links[0].from })).toBe(false);
  expect(() => rig.nodeSupplier.report({ ...node, vid: 5000 })).toThrow('0 to 4095');
});
