import { BROADCAST_MAC, buildFrame, Frame } from '@caravan/sdk';
import { fatTree, line, mesh, ring, torus } from '@caravan/sdk/simulation';
import { expect, test } from 'vitest';
import learningSwitch from '../../../../examples/learning-switch/src/index.ts';
import { startNetworkRig } from '../../../../test/support/network-rig.ts';

const ours = (rig, name) =>
  rig.network
    .switch(name)
    .flows()
    .filter(({ match }) => match.eth_src);
const udp = (from, to) => ({
  ethernet: { src: from.mac, dst: to.mac },
  ipv4: { src: from.ip, dst: to.ip },
  udp: {},
});

/** The switches that hold a flow for IPv4 from one host to another. */
const paved = (rig, from, to) =>
  rig.network.switches
    .map(({ name }) => name)
    .filter((name) =>
      ours(rig, name).some(({ match }) => match.ipv4_src === from.ip && match.ipv4_dst === to.ip),
    );

async function countPacketIns(rig, during) {
  let count = 0;
  const listener = rig.packets.observe({ altitude: 1, protocols: ['ipv4', 'ipv6'] }, () => void count++);
  await during();
  await listener.dispose();
  return count;
}

/** How many copies of one broadcast each host gets. */
async function copiesOfBroadcast(rig, from) {
  for (const host of rig.network.hosts) host.received.length = 0;
  from.send(udp(from, { mac: BROADCAST_MAC, ip: '10.255.255.255' }));
  await rig.drain();
  return rig.network.hosts.map(({ received }) => received.filter((frame) => frame.udp).length);
}

test.each(Object.entries({ mesh: mesh(4), torus: torus(3, 3) }))(
  'a %s carries IPv4 and IPv6 on flows',
  async (_name, plan) => {
    const rig = await startNetworkRig(plan);
    const [first, ...others] = rig.network.hosts;
    const pingAll = async () => {
      expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
      for (const host of others) expect(await first.ping(host.ipv6)).toBe(true);
      await rig.drain();
    };
    await pingAll();
    expect(await countPacketIns(rig, pingAll)).toBe(0);
    expect(await copiesOfBroadcast(rig, first)).toEqual([0, ...others.map(() => 1)]);
  },
);

test('a broadcast from before the ports are known reaches every host once', async () => {
  const rig = await startNetworkRig(mesh(4), { search: false });
  rig.network.host('h1').announce();
  await rig.search();
  expect(rig.network.hosts.map(({ received }) => received.filter(({ arp }) => arp).length)).toEqual([
    0, 1, 1, 1,
  ]);
});

test('a broadcast is not replayed into a network that has replaced its own', async () => {
  const rig = await startNetworkRig(line(2));
  rig.network.host('h1').announce();
  await rig.drain();
  for (const each of rig.network.switches) each.disconnect();
  await rig.connected(0);
  rig.network.host('h2').received.length = 0;
  await rig.network.connect(rig.controller.endpoints[0]);
  await rig.connected();
  await rig.search();
  expect(rig.links.edgePorts(rig.network.switch('s2').dpid)).toContain(1);
  expect(rig.network.host('h2').received.filter(({ arp }) => arp)).toEqual([]);
});

test('flows spread over all cores of a fat tree, as hopsOf says', async () => {
  const rig = await startNetworkRig(fatTree(4));
  expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
  await rig.drain();
  for (const core of ['s1', 's2', 's3', 's4']) {
    // An even share is 48.
    expect(ours(rig, core).filter(({ match }) => match.ipv4_src).length).toBeGreaterThan(24);
  }
  const [from, to] = [rig.network.host('h1'), rig.network.host('h16')];
  const hops = rig.forwarding.current.hopsOf(new Frame(buildFrame(udp(from, to))));
  expect(hops.map(({ dpid }) => rig.network.switch(dpid).name).sort()).toEqual(paved(rig, from, to).sort());
});

test.each([
  ['a cut link', (network) => network.link('s2', 's3').cut()],
  ['a stopped switch', (network) => network.switch('s2').stop()],
  ['a switch that left the controller', (network) => network.switch('s2').disconnect()],
])('%s is bypassed without a packet-in', async (_name, fail) => {
  const rig = await startNetworkRig(ring(5));
  const [h1, , h3] = rig.network.hosts;
  await h1.ping(h3);
  await rig.drain();
  expect(paved(rig, h1, h3)).toEqual(['s1', 's2', 's3']);
  const packetIns = await countPacketIns(rig, async () => {
    fail(rig.network);
    await expect.poll(() => paved(rig, h1, h3)).toEqual(expect.arrayContaining(['s4', 's5']));
    await rig.drain();
    expect(await h1.ping(h3)).toBe(true);
  });
  expect(packetIns).toBe(0);
  expect(ours(rig, 's3').filter(({ match }) => match.ipv4_src === h1.ip)).toHaveLength(1);
});

test('traffic goes on through a switch that only lost its controller', async () => {
  const rig = await startNetworkRig(line(3));
  const [h1, , h3] = rig.network.hosts;
  await h1.ping(h3);
  await rig.drain();
  const packetIns = await countPacketIns(rig, async () => {
    rig.network.switch('s2').disconnect();
    await rig.connected(2);
    await rig.advance(8000);
    expect(await h1.ping(h3)).toBe(true);
    rig.network.switch('s2').connect(rig.controller.endpoints[0]);
    await rig.connected(3);
    await rig.advance(20_000);
    expect(await h1.ping(h3)).toBe(true);
  });
  expect(packetIns).toBe(0);
});

test('paths follow a host that moves', async () => {
  const rig = await startNetworkRig(line(3));
  const [h1, h2, h3] = rig.network.hosts;
  await h1.ping(h3);
  // As a virtual machine does: the old port stays up.
  h2.send({
    ethernet: { src: h3.mac, dst: BROADCAST_MAC },
    arp: { senderMac: h3.mac, senderIp: h3.ip, targetIp: h3.ip },
  });
  await rig.drain();
  expect([paved(rig, h1, h3), paved(rig, h3, h1)]).toEqual([['s1', 's2'], []]);

  await h1.ping(h2);
  h2.moveTo('s3');
  await rig.search();
  expect(paved(rig, h1, h2)).toEqual([]);
  expect(await h1.ping(h2)).toBe(true);
});

test('an ARP request goes to the known host alone, and to all when it is repeated', async () => {
  const rig = await startNetworkRig(line(3));
  const [h1, h2, h3] = rig.network.hosts;
  h3.announce();
  const heard = [];
  for (let round = 0; round < 2; round++) {
    await rig.drain();
    h1.forgetNeighbours();
    expect(await h1.ping(h3)).toBe(true);
    await rig.drain();
    heard.push(h2.received.filter(({ arp }) => arp?.senderIp === h1.ip).length);
  }
  expect(heard).toEqual([0, 1]);
});

const bridged = () => {
  const plan = line(3);
  const links = [...plan.links, ...['s1', 's2', 's3'].map((from) => ({ from, to: 'b' }))];
  return { ...plan, bridges: ['b'], links, hosts: [...plan.hosts, { name: 'h4', switch: 'b' }] };
};

test('a bridge that joins three switches, and has a host, passes each broadcast once', async () => {
  const rig = await startNetworkRig(bridged());
  expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
  expect(await copiesOfBroadcast(rig, rig.network.host('h1'))).toEqual([0, 1, 1, 1]);
  expect(await copiesOfBroadcast(rig, rig.network.host('h4'))).toEqual([1, 1, 1, 0]);
  rig.network.link('s1', 's2').cut();
  await rig.drain();
  expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
  expect(
    rig.nodes
      .list()
      .map(({ ip }) => ip)
      .sort(),
  ).toEqual(['10.0.0.1', '10.0.0.2', '10.0.0.3']);
});

test('a bridge that starts to forward late makes no loop and no false move, and is found', async () => {
  const rig = await startNetworkRig(line(3));
  const cables = ['s1', 's3'].map((from, index) => {
    if (index === 0) rig.network.addBridge('b');
    return rig.network.addLink({ from, to: 'b' });
  });
  cables[0].silence();
  await rig.search();
  expect(rig.linkNames()).toHaveLength(4);
  const events = [];
  rig.nodes.onChange(({ type }) => events.push(type));
  cables[0].mend();
  rig.network.host('h2').announce();
  await rig.drain();
  await rig.drain();
  expect(rig.linkNames()).toEqual(expect.arrayContaining(['s1~s3', 's3~s1']));
  expect(events).toEqual(['node-added']);
  expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
});

test('paths time out, and one in use keeps its sender in the node table', async () => {
  const rig = await startNetworkRig(line(2));
  await rig.configure('caravan.node-discovery.arp', { 'arp.age': 1 });
  await rig.configure('caravan.path-daemon.paths', { 'idle.timeout': 10, 'hard.timeout': 500 });
  const [h1, h2] = rig.network.hosts;
  await h1.ping(h2);
  expect(ours(rig, 's1')[0]).toMatchObject({ idle_timeout: 10, hard_timeout: 500 });
  for (let round = 0; round < 20; round++) {
    h1.send(udp(h1, h2));
    await rig.advance(4000, 4000);
  }
  expect(rig.nodes.list().map(({ ip }) => ip)).toEqual([h1.ip]);
  await rig.advance(12_000, 4000);
  expect([...ours(rig, 's1'), ...ours(rig, 's2')]).toEqual([]);
});

test("an earlier run's flows carry their traffic, and give way to paths that are repaired", async () => {
  const rig = await startNetworkRig(ring(3));
  const [h1, h2] = rig.network.hosts;
  await h1.ping(h2);
  await rig.drain();
  await rig.restart();
  await rig.connected();
  await rig.search();
  expect(await countPacketIns(rig, () => h1.ping(h2))).toBe(0);
  await rig.advance(16_000);
  expect(paved(rig, h1, h2)).toEqual([]);
  expect([await h1.ping(h2), await h1.ping(h2)]).toEqual([true, true]);
  rig.network.link('s1', 's2').cut();
  await rig.drain();
  expect(paved(rig, h1, h2)).toEqual(['s1', 's2', 's3']);
});

test('an installed app has the first say', async () => {
  const rig = await startNetworkRig(line(3), { apps: [{ id: 'test.switch', components: [learningSwitch] }] });
  expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
  expect(new Set(ours(rig, 's2').map(({ priority }) => priority))).toEqual(new Set([1]));
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1', 's2>s3', 's3>s2']);
});

test('hybrid mode ends the paths, and nothing is forwarded twice', async () => {
  const rig = await startNetworkRig(line(2));
  const [h1, h2] = rig.network.hosts;
  await h1.ping(h2);
  await rig.configure('caravan.controller.core', { 'hybrid.mode': true });
  await rig.drain();
  h2.received.length = 0;
  h1.forgetNeighbours();
  expect(await h1.ping(h2)).toBe(true);
  await rig.drain();
  expect([h2.received.length, ours(rig, 's1')]).toEqual([2, []]);
});

test('it forwards without node discovery', async () => {
  const rig = await startNetworkRig(ring(3));
  const { apps } = rig.harness;
  await apps.act('caravan.node-discovery', 'disable');
  expect(await rig.network.pingAll({ timeout: 20_000 })).toEqual([]);
  expect(paved(rig, ...rig.network.hosts)).toEqual(['s1', 's2']);
});
