import { Action, component, LinkSupplier, LLDP_MULTICAST_MAC, Port, ProbeKey } from '@caravan/sdk';
import { line, ring } from '@caravan/sdk/simulation';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startNetworkRig } from '../../../../test/support/network-rig.ts';
import { switchErrors } from '../../../core/controller/src/errors.ts';
import { Connection } from '../../../core/controller/src/wire/connection.ts';
import { writeProbe } from '../src/probe-codec.ts';

const PROBES = 'caravan.link-discovery.probes';
const BRIDGED = {
  switches: [{ name: 's1' }, { name: 's2' }],
  bridges: ['b'],
  links: [
    { from: 's1', to: 'b' },
    { from: 'b', to: 's2' },
  ],
};

test('links are found at once, and a port is an edge only after a search', async () => {
  const rig = await startNetworkRig(line(2), { search: false });
  const { dpid, port } = rig.network.host('h1').place;
  await rig.drain();
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1']);
  expect(rig.links.roleOf(dpid, port)).toBe('unknown');
  await rig.search();
  expect(rig.links.edgePorts(dpid)).toContain(port);
  expect(rig.links.roleOf(dpid, rig.network.link('s1', 's2').from.port)).toBe('infrastructure');
});

test('a cut removes a link at once, and its ports never pass for edges', async () => {
  const rig = await startNetworkRig(line(2));
  const roles = [];
  rig.links.onChange((event) => event.type === 'port-role' && roles.push(event.role));
  rig.network.link('s1', 's2').cut();
  await rig.drain();
  expect(rig.linkNames()).toEqual([]);
  rig.network.link('s1', 's2').mend();
  await rig.search();
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1']);
  expect(roles).toEqual(['unknown', 'unknown', 'infrastructure', 'infrastructure']);
});

test('a silent direction ages out, and the other stays', async () => {
  const rig = await startNetworkRig(line(2));
  await rig.advance(3000);
  rig.network.link('s1', 's2').silence('s1');
  await rig.advance(28_000);
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1']);
  await rig.advance(10_000);
  expect(rig.linkNames()).toEqual(['s2>s1']);
  expect(rig.topology.clusters()).toHaveLength(2);
});

test.each(['s1', 's2'])('a link outlasts probes that time out at %s', async (name) => {
  const rig = await startNetworkRig(line(2));
  await rig.configure(PROBES, { 'probe.interval': 1 });
  const slow = rig.network.switch(name).dpid;
  const { confirm } = Connection.prototype;
  const confirming = vi.spyOn(Connection.prototype, 'confirm').mockImplementation(function (...args) {
    return this.dpid === slow
      ? Promise.reject(switchErrors.timeout('barrier', 1))
      : confirm.apply(this, args);
  });
  onTestFinished(() => confirming.mockRestore());
  rig.network.link('s1', 's2').silence();
  await rig.advance(15_000);
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1']);
  confirming.mockRestore();
  await rig.advance(8000);
  expect(rig.linkNames()).toEqual([]);
});

test('switches that connected together are not probed together', async () => {
  const rig = await startNetworkRig(line(8));
  await rig.advance(3000);
  const times = new Map();
  for (const host of rig.network.hosts) host.onFrame(() => times.set(host, rig.clock.now()));
  await rig.advance(30_000);
  expect(times.size).toBe(8);
  expect(new Set(times.values()).size).toBeGreaterThan(3);
});

test.each([
  [true, []],
  [false, ['s1~s2', 's2~s1']],
])('with age.multihop.links %s, a dead multi-hop link leaves %j', async (ages, left) => {
  const rig = await startNetworkRig(BRIDGED);
  await rig.configure(PROBES, { 'age.multihop.links': ages });
  await rig.advance(20_000);
  expect(rig.linkNames()).toEqual(['s1~s2', 's2~s1']);
  rig.network.link('s1', 'b').silence();
  await rig.advance(12_000);
  expect(rig.linkNames()).toEqual(left);
});

test("an app's flow that forwards everything carries no probe", async () => {
  const rig = await startNetworkRig(line(3));
  await rig.controller.addFlow(rig.network.switch('s2').dpid, { actions: [Action.output(Port.FLOOD)] });
  await rig.advance(3000);
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1', 's2>s3', 's3>s2']);
});

test('a host makes no link with a forged, echoed, stale or broken probe, or with LLDP', async () => {
  const rig = await startNetworkRig(line(2));
  const [h1, h2] = rig.network.hosts;
  const real = h1.received.find((frame) => frame.bddp);
  const copy = { ...real.layers() };
  h1.send(copy);
  h2.send(writeProbe({ from: h1.place, type: 'direct' }, h2.mac, Buffer.alloc(32), rig.clock.now()));
  h2.send({ ethernet: { src: h2.mac, dst: LLDP_MULTICAST_MAC }, lldp: real.bddp });
  h2.send(Buffer.from('ffffffffffff020000000002899902ff', 'hex'));
  await rig.advance(11_000);
  h2.send(copy);
  await rig.drain();
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1']);
});

test("with a shared key, another controller's probe makes a link", async () => {
  const key = Buffer.alloc(32, 1);
  const team = component({ name: 'key', provides: ProbeKey, activate: () => ({ key }) });
  const rig = await startNetworkRig(line(1), { apps: [{ id: 'test.team', components: [team] }] });
  const from = { dpid: '00:00:00:00:00:00:00:99', port: 4 };
  rig.network
    .host('h1')
    .send(writeProbe({ from, type: 'direct' }, '02:00:00:00:00:99', key, rig.clock.now()));
  await rig.drain();
  expect(rig.links.all()).toMatchObject([{ src: from, type: 'direct' }]);
});

test('a suppressed port sends no probe and has no link, also after a restart', async () => {
  const rig = await startNetworkRig(ring(3));
  const h1 = rig.network.host('h1');
  const ports = [h1.place, rig.network.link('s1', 's2').from].map(({ dpid, port }) => ({ dpid, port }));
  const left = ['s1>s3', 's2>s3', 's3>s1', 's3>s2'];
  await rig.suppressed.add(ports);
  expect(rig.linkNames()).toEqual(left);

  await rig.restart();
  h1.received.length = 0;
  await rig.connected();
  await rig.search();
  expect([rig.suppressed.list(), rig.linkNames(), h1.received]).toEqual([ports, left, []]);
  // The loop that this hides must not carry a storm.
  expect(await rig.network.pingAll()).toEqual([]);

  await rig.suppressed.remove(ports);
  await rig.drain();
  expect(rig.linkNames()).toHaveLength(6);
});

test("a supplier's links go with it, unless another has them too", async () => {
  const [a, b] = [1, 2].map((n) => ({ dpid: `00:00:00:00:00:00:00:0${n}`, port: 2 }));
  const tunnels = component({
    name: 'main',
    needs: { supplier: LinkSupplier },
    activate({ supplier }) {
      supplier.add({ src: a, dst: b, type: 'direct' });
      supplier.add({ src: { ...a, port: 9 }, dst: { ...b, port: 9 }, type: 'tunnel' });
    },
  });
  const rig = await startNetworkRig(line(2), { apps: [{ id: 'test.tunnels', components: [tunnels] }] });
  expect(rig.linkNames()).toEqual(['s1>s2', 's1~s2', 's2>s1']);
  await rig.harness.apps.act('test.tunnels', 'disable');
  expect(rig.linkNames()).toEqual(['s1>s2', 's2>s1']);
  expect(() => rig.linkSupplier.add({ src: a, dst: a, type: 'direct' })).toThrow('two different ports');
});
