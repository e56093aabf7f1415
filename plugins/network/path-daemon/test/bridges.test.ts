import { BROADCAST_MAC } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startNetworkRig } from '../../../../test/support/network-rig.ts';
import { startRegionsRig } from '../../../../test/support/regions-rig.ts';

/** Names that start with `b` are bridges. Each switch and bridge has a host, such as `hs1`. */
function planOf(cables: string) {
  const links = cables.split(' ').map((cable) => ({ from: cable.split('-')[0], to: cable.split('-')[1] }));
  const names = [...new Set(links.flatMap(({ from, to }) => [from, to]))].sort();
  return {
    links,
    switches: names.filter((name) => name.startsWith('s')).map((name) => ({ name })),
    bridges: names.filter((name) => name.startsWith('b')),
    hosts: names.map((name) => ({ name: `h${name}`, switch: name })),
  };
}

let serial = 0;

function send(from, to) {
  const srcPort = ++serial & 0xffff;
  from.send({
    ethernet: { src: from.mac, dst: to.mac },
    ipv4: { src: from.ip, dst: to.ip },
    udp: { srcPort, dstPort: 9 },
  });
  return () => to.received.filter(({ udp }) => udp?.srcPort === srcPort).length;
}

function ask(from, to) {
  from.send({
    ethernet: { src: from.mac, dst: BROADCAST_MAC },
    arp: { senderMac: from.mac, senderIp: from.ip, targetIp: to.ip },
  });
}

/** Nothing answers it, so nothing but the controller can set a bridge right. */
async function expectOneCopy(rig, from, to) {
  const copies = send(from, to);
  await expect.poll(copies, { interval: 1, message: `${from.name} to ${to.name}` }).toBeGreaterThan(0);
  await rig.drain();
  expect(copies(), `${from.name} to ${to.name}`).toBe(1);
}

const pairsOf = ({ hosts }) =>
  hosts.flatMap((from) => hosts.filter((to) => to !== from).map((to) => [from, to]));

const LOOP = 's1-b1 b1-s2 s2-s3 s3-s1';
const TIE = 's1-b1 s2-b1 s4-b1 s3-s1 s3-s2';

async function startKnown(cables) {
  const rig = await startNetworkRig(planOf(cables));
  for (const host of rig.network.hosts) host.announce();
  await rig.drain();
  return rig;
}

test('a path across a bridge still works when a new link brings its host nearer to another port', async () => {
  const rig = await startKnown(LOOP);
  const { network } = rig;
  const [onBridge, h1, h3] = ['hb1', 'hs1', 'hs3'].map((name) => network.host(name));
  network.link('s3', 's1').cut();
  await rig.drain();
  await expectOneCopy(rig, h1, h3);
  network.link('s3', 's1').mend();
  await rig.search();
  await expectOneCopy(rig, h3, onBridge);
  await expectOneCopy(rig, h1, h3);
});

test('a silent host is reached from a bridge at once when its way there is cut', async () => {
  const rig = await startKnown(LOOP);
  const [onBridge, h3] = ['hb1', 'hs3'].map((name) => rig.network.host(name));
  await expectOneCopy(rig, onBridge, h3);
  rig.network.link('s3', 's1').cut();
  await rig.drain();
  await expectOneCopy(rig, onBridge, h3);
});

test('a host as near to one port of a bridge as to another uses one of them for all its paths', async () => {
  const rig = await startKnown(TIE);
  const { network } = rig;
  const others = [1, 2, 3, 4, 5, 6].map((n) => network.addHost({ name: `far${n}`, switch: 's4' }));
  await rig.search();
  for (const other of others) other.announce();
  await rig.drain();
  const h3 = network.host('hs3');
  for (const other of others) await expectOneCopy(rig, h3, other);
  for (const other of others) await expectOneCopy(rig, other, h3);
  expect(
    network
      .switch('s2')
      .flows()
      .filter(({ match }) => match.eth_src),
  ).toEqual([]);
  expect(
    network.hosts.flatMap(({ received }) => received).filter(({ ethernet }) => ethernet.type === 0x9000),
  ).toEqual([]);
});

test('the members of a team agree on the ports, and tell the bridge for each other', async () => {
  const rig = await startRegionsRig(planOf(TIE), [['s1'], ['s2', 's3'], ['s4']]);
  const { network } = rig;
  for (const host of network.hosts) host.announce();
  await rig.drain();
  const everyPair = async () => {
    for (const [from, to] of pairsOf(network).reverse()) {
      // The first is delivered by a controller, and the second shows the next member its part of the path.
      for (let count = 0; count < 3; count++) await expectOneCopy(rig, from, to);
    }
  };
  await everyPair();
  network.link('s3', 's1').cut();
  await rig.drain();
  await everyPair();
});

const index = fc.nat(59);
const steps = fc.array(
  fc.oneof(
    { weight: 3, arbitrary: fc.tuple(fc.constantFrom('connect', 'mend'), index) },
    { weight: 3, arbitrary: fc.tuple(fc.constantFrom('cut', 'move', 'disconnect'), index) },
    { weight: 6, arbitrary: fc.tuple(fc.constantFrom('ask', 'send'), index) },
    { weight: 1, arbitrary: fc.tuple(fc.constant('everybody'), index) },
    { weight: 4, arbitrary: fc.tuple(fc.constant('wait'), fc.constantFrom(0, 40, 120, 1000)) },
  ),
  { minLength: 10, maxLength: 40, size: 'max' },
);
const shapes = fc.constantFrom(
  LOOP,
  TIE,
  's1-b1 s2-b1 s3-b1 s1-s2',
  's1-b1 b1-s2 s2-b2 b2-s3 s3-s4 s4-s1',
  's1-b1 s2-b1 s1-b2 s2-b2 s3-s1 s3-s2',
);
const histories = fc.sample(
  fc.tuple(shapes, fc.array(index, { maxLength: 2 }), steps),
  Number(process.env.RUNS ?? 30),
);

test.each(histories)(
  'every pair gets through on %s, whatever came up first (%#)',
  async (cables, late, history) => {
    const rig = await startNetworkRig({});
    const { network } = rig;
    const plan = planOf(cables);
    for (const spec of plan.switches) network.addSwitch(spec);
    for (const name of plan.bridges) network.addBridge(name);
    for (const spec of plan.hosts) network.addHost(spec);
    for (const spec of plan.links) network.addLink(spec);
    const pick = (list, n) => list[n % list.length];
    const pairs = pairsOf(network);
    const [connected, moved] = [new Set(), new Set()];
    const actions = {
      async connect(n) {
        const chosen = pick(network.switches, n);
        if (connected.has(chosen)) return;
        chosen.connect(rig.controller.endpoints[0]);
        await rig.connected(connected.add(chosen).size);
      },
      async disconnect(n) {
        const chosen = pick(network.switches, n);
        chosen.disconnect();
        connected.delete(chosen);
        await rig.connected(connected.size);
      },
      move(n) {
        const host = pick(network.hosts, n);
        host.moveTo(pick(plan.hosts, n >> 2).switch);
        moved.add(host);
      },
      mend: (n) => pick(network.links, n).mend(),
      cut: (n) => pick(network.links, n).cut(),
      ask: (n) => ask(...pick(pairs, n)),
      send: (n) => send(...pick(pairs, n)),
      everybody: () => pairs.map((pair) => send(...pair)),
      wait: (milliseconds) => rig.advance(milliseconds, milliseconds > 200 ? 200 : 40),
    };
    for (const n of late) pick(network.links, n).silence();
    for (const [action, n] of history) await actions[action](n);

    for (const link of network.links) link.mend();
    for (const n of network.switches.keys()) await actions.connect(n);
    // Past a round of probes, and short of the flows' idle time-out, which would hide a wrong path.
    await rig.search();
    await rig.advance(36_000, 2000);
    await rig.search();
    // Until a probe finds it, a bridge that forwards late passes for an edge, and a path may lead round through it.
    if (late.length > 0) network.storms.length = 0;
    // A bridge may have heard its own host in a flood from before it was found. Only that host can set it right.
    for (const host of network.hosts)
      if (moved.has(host) || plan.bridges.includes(host.place.switch)) host.announce();
    await rig.drain();
    for (const [from, to] of pairs) {
      // The first may show the controller that a bridge is mistaken.
      send(from, to);
      await rig.drain();
      await expectOneCopy(rig, from, to);
    }
  },
);
