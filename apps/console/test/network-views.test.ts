import fc from 'fast-check';
import { expect, test } from 'vitest';
import { liveLine, storedLine } from '../src/views/metrics/series.ts';
import { formatBitRate, type Switch } from '../src/views/network/switches.ts';
import { spell } from '../src/views/openflow/spelling.ts';
import { addressText, readAddress, readDevice } from '../src/views/team/members.ts';
import { layOut, placeHosts } from '../src/views/topology/layout.ts';
import { buildNetwork, type Network } from '../src/views/topology/network.ts';

function networkOf(size: number, pairs: number[][], hostsAt: number[] = [], before?: Network) {
  const switches = Array.from({ length: size }, (_, index) => ({ dpid: `s${index}` }) as Switch);
  const link = (from = 0, to = 0) => ({
    src_dpid: `s${from}`,
    src_port: to,
    dst_dpid: `s${to}`,
    dst_port: from,
  });
  const nodes = hostsAt.map((at, index) => ({
    ip: `10.0.0.${index}`,
    mac: `m${index}`,
    vid: 0,
    dpid: `s${at}`,
    port: 99,
  }));
  return buildNetwork(
    switches,
    pairs.flatMap(([a, b]) => [link(a, b), link(b, a)]),
    nodes,
    before,
  );
}

const graphs = fc.integer({ min: 1, max: 25 }).chain((size) => {
  const index = fc.nat(size - 1);
  return fc.tuple(fc.constant(size), fc.array(fc.tuple(index, index), { maxLength: 40 }), fc.array(index));
});

test('any network is laid out with room for each switch, whatever the order of its links', () => {
  fc.assert(
    fc.property(graphs, ([size, pairs, hosts]) => {
      const network = networkOf(size, pairs, hosts);
      const layout = layOut(network);
      const places = Object.values(layout.places);
      expect(places).toHaveLength(size);
      const gaps = places.flatMap((a, index) =>
        places.slice(0, index).map((b) => Math.hypot(a.x - b.x, a.y - b.y)),
      );
      expect(Math.min(...gaps)).toBeGreaterThan(100);
      expect([...placeHosts(network, layout).values()].every(({ x, y }) => Number.isFinite(x + y))).toBe(
        true,
      );
      expect(layOut(networkOf(size, pairs.toReversed(), hosts))).toEqual(layout);
    }),
  );
});

test('a fabric stands in tiers, and a new switch moves no other', () => {
  const pairs = [0, 1].flatMap((spine) => [2, 3, 4, 5, 6, 7].map((leaf) => [spine, leaf]));
  const leaves = [2, 3, 4, 5, 6, 7];
  const before = layOut(networkOf(8, pairs, leaves));
  expect(Object.values(before.places).filter(({ y }) => y === 0)).toHaveLength(6);
  const after = layOut(networkOf(9, [...pairs, [0, 8]], leaves), before);
  expect(after.places).toEqual({ ...before.places, s8: expect.anything() });
});

test('another network with the same dpids is arranged anew', () => {
  const [star, line] = [(to: number) => [0, to], (to: number) => [to - 1, to]].map((pair) =>
    networkOf(5, [1, 2, 3, 4].map(pair)),
  );
  expect(layOut(line, layOut(star))).toEqual(layOut(line));
});

test('a link that has gone is down until it is back', () => {
  const cut = networkOf(2, [], [], networkOf(2, [[0, 1]]));
  expect([...cut.cables.values()]).toMatchObject([{ state: 'down' }]);
  expect([...networkOf(2, [[0, 1]], [], cut).cables.values()]).toMatchObject([{ state: 'up' }]);
});

test('a count is charted per second, with a gap where it started again', () => {
  const readings = [10, 30, 4, 6].map((count, index) => ({
    time: index * 2000,
    metrics: new Map([['a', { count }]]),
  }));
  expect([...liveLine({ uid: 'a', type: 'METER' }, readings)]).toEqual([
    [2000, 10],
    [6000, 1],
  ]);
  const point = { time: '1970-01-01T00:01:00Z', milliseconds_span: '30000', count: '90' };
  expect([...storedLine({ type: 'ROLLING_COUNTER' }, [point])]).toEqual([[60_000, 3]]);
});

test('addresses, rates and actions are spelled as people write them', () => {
  for (const address of [
    { ip: '10.0.0.1' },
    { ip: '10.0.0.1', port: 1 },
    { ip: 'fd00::1' },
    { ip: 'fd00::1', port: 8443 },
  ])
    expect(readAddress(addressText(address))).toEqual(address);
  expect(
    ['0x2a', '00:00:00:00:00:00:00:2a', 'fd00::1'].flatMap((each) => Object.keys(readDevice(each))),
  ).toEqual(['dpid', 'dpid', 'ip']);
  expect([0, 999, 2500, 125e6, 999_999].map(formatBitRate)).toEqual([
    '0 b/s',
    '999 b/s',
    '2.5 kb/s',
    '125 Mb/s',
    '1 Mb/s',
  ]);
  expect(
    spell([{ apply_actions: [{ pop_vlan: true }, { set_field: { ip_dscp: 18 } }] }, { goto_table: 1 }]),
  ).toBe('pop_vlan, set_field(ip_dscp=18), goto_table=1');
});
