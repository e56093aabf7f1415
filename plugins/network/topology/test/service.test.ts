import { component, LinkWeigher, Topology } from '@caravan/sdk';
import { ring } from '@caravan/sdk/simulation';
import { expect, test } from 'vitest';
import { startNetworkRig } from '../../../../test/support/network-rig.ts';

const app = (id, definition) => ({ id, components: [component({ name: 'main', ...definition })] });

test('broadcasts use the edge ports and the tree', async () => {
  const { topology, network } = await startNetworkRig(ring(3));
  const allowed = ({ dpid, port }) => topology.allowsBroadcast(dpid, port);
  const ends = network.links.map(({ from, to }) => [allowed(from), allowed(to)]);
  expect(ends).toEqual([
    [true, true],
    [false, false],
    [true, true],
  ]);
  expect(allowed(network.host('h2').place)).toBe(true);
  expect(topology.broadcastPorts(network.switch('s2').dpid).filter((port) => port < 100)).toEqual([1, 2]);
});

test('a weigher steers paths for as long as its app runs', async () => {
  const weigh = ({ src, dst }) => (src.dpid.endsWith('1') && dst.dpid.endsWith('2') ? 9 : 1);
  const apps = [app('test.weights', { provides: LinkWeigher, activate: () => ({ weigh }) })];
  const { topology, network, harness } = await startNetworkRig(ring(3), { apps });
  const cost = () => topology.path(network.switch('s1').dpid, network.switch('s2').dpid).cost;
  expect(cost()).toBe(2);
  await harness.apps.act('test.weights', 'disable');
  expect(cost()).toBe(1);
});

test('a listener that throws stops its own app, and the others still hear', async () => {
  let isArmed = false;
  const activate = ({ topology }) =>
    topology.onChange(() => {
      if (isArmed) throw new Error('a mistake');
    });
  const rig = await startNetworkRig(ring(3), {
    apps: [app('test.bad', { needs: { topology: Topology }, activate })],
  });
  const changes = [];
  rig.topology.onChange((change) => changes.push(change));
  isArmed = true;
  rig.network.link('s1', 's2').cut();
  await rig.drain();
  await rig.harness.settled();
  expect(changes.map(({ removedLinks }) => removedLinks.length)).toEqual([2]);
  expect(['test.bad', 'caravan.topology'].map((id) => rig.harness.apps.find(id).running)).toEqual([
    false,
    true,
  ]);
  rig.harness.logs.length = 0;
});
