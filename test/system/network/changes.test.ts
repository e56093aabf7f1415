import { line, ring } from '@caravan/sdk/simulation';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type Controller, startController } from '../../support/controller.ts';
import { fromLinks } from '../support/topology.ts';
import { fromPlan, SOON, startNetwork } from './support.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
});
afterAll(() => controller.close());

async function configure(key: string, value: string, afterwards: string) {
  const put = async (text: string) => {
    const reply = await controller.rest.put('/configs/caravan.controller.core', { config: { [key]: text } });
    expect(reply.status).toBe(200);
  };
  await put(value);
  onTestFinished(() => put(afterwards));
}

test('paths move off a cut link and a stopped switch before any packet asks, under strict enforcement', async () => {
  await configure('flow.mod.enforcement', 'strict', 'weak');
  const { network, links, realLinks, nodes, realNodes, paths, lost } = await startNetwork(
    controller,
    fromPlan(ring(5)),
  );
  await expect.poll(links, SOON).toEqual(realLinks());
  expect(await lost()).toEqual([]);
  const exits = async (name: string, to: string) =>
    (await paths(name))
      .filter(
        ({ match }) => match.includes('nw_src=10.0.0.1,') && match.includes(`nw_dst=${network.host(to).ip}`),
      )
      .map(({ actions }) => actions);
  const towards = (name: string, next: string) => [`output:${network.port(name, next)}`];
  expect(await exits('s1', 'h2')).toEqual(towards('s1', 's2'));

  await network.setLink('s1', 's2', 'down');
  await expect.poll(() => exits('s1', 'h2'), SOON).toEqual(towards('s1', 's5'));
  expect(await exits('s3', 'h2')).toEqual(towards('s3', 's2'));
  expect(await links()).toEqual(realLinks((a, b) => [a, b].sort().join() !== 's1,s2'));
  expect(await lost()).toEqual([]);

  await network.setLink('s1', 's2', 'up');
  await expect.poll(links, SOON).toEqual(realLinks());
  expect(await exits('s1', 'h3')).toEqual(towards('s1', 's5'));
  await network.stopSwitch('s4');
  await expect.poll(() => exits('s1', 'h3'), SOON).toEqual(towards('s1', 's2'));
  const hosts = ['h1', 'h2', 'h3', 'h5'];
  await expect.poll(links, SOON).toEqual(realLinks((a, b) => a !== 's4' && b !== 's4'));
  await expect.poll(nodes, SOON).toEqual(realNodes(hosts));
  expect(await lost({ hosts })).toEqual([]);

  await network.startSwitch('s4');
  await expect.poll(links, SOON).toEqual(realLinks());
  expect(await lost()).toEqual([]);
});

test('a host that moves without a word is found, and traffic outlives a restart of the controller', async () => {
  const { network, links, realLinks, nodes, realNodes, lost } = await startNetwork(
    controller,
    fromPlan(ring(4)),
  );
  expect(await lost()).toEqual([]);
  await network.moveHost('h3', 's1');
  await network.run('h2', ['ping', '-c1', '-i0.2', '-w10', network.host('h3').ip]);
  expect(await lost()).toEqual([]);
  await network.forgetNeighbours();
  expect(await lost()).toEqual([]);
  expect(await nodes()).toEqual(realNodes());

  await controller.stop();
  expect(await lost()).toEqual([]);
  await controller.start();
  await expect.poll(links, SOON).toEqual(realLinks());
  // The flows of the earlier run must not keep leading into the cut link.
  await network.setLink('s1', 's2', 'down');
  expect(await lost()).toEqual([]);
});

test('VLANs may share addresses, and IPv6 hosts are found', async () => {
  const topology = fromPlan(ring(3, { hostsPerSwitch: 2 }));
  const hosts = [
    { name: 'h1', vlan: 10, ip: '10.0.0.1/8' },
    { name: 'h2', vlan: 20, ip: '10.0.0.1/8' },
    { name: 'h3', vlan: 10, ip: '10.0.0.2/8' },
    { name: 'h4', ipv6: 'fd00::4/64' },
    { name: 'h5', vlan: 20, ip: '10.0.0.2/8' },
    { name: 'h6', ipv6: 'fd00::6/64' },
  ];
  const { network, get, nodes, realNodes, paths, lost } = await startNetwork(controller, {
    ...topology,
    hosts,
  });
  expect(await lost({ hosts: ['h1', 'h3'] })).toEqual([]);
  expect(await lost({ hosts: ['h2', 'h5'] })).toEqual([]);
  expect(await lost({ hosts: ['h1', 'h4'], attempts: 1 })).toEqual(['h1>h4', 'h4>h1']);
  expect(await nodes('?vid=10')).toEqual(realNodes(['h1', 'h3']));
  expect(await nodes('?vid=20&ip="10.0.0.2"')).toEqual(realNodes(['h5']));
  expect(await get('/net/arps?vid=20&ip=10.0.0.1')).toEqual({
    arps: [{ ip: '10.0.0.1', mac: network.host('h2').mac, vid: 20 }],
  });

  await network.run('h4', ['ping', '-6', '-c3', '-i0.2', '-w10', 'fd00::6']);
  expect((await get('/net/nodes?ip=FD00:0::6')).nodes).toMatchObject([{ mac: network.host('h6').mac }]);
  const used = (name: string, text: string) => async () =>
    (await paths(name)).some(({ match, packets }) => match.includes(text) && packets > 0);
  await expect.poll(used('s2', 'ipv6'), SOON).toBe(true);
  await lost({ hosts: ['h1', 'h3'] });
  await expect.poll(used('s2', 'dl_vlan=10'), SOON).toBe(true);
});

test('a plain bridge is a link, may close a loop, and may have hosts of its own', async () => {
  const topology = fromLinks([
    ['h1', 's1'],
    ['h2', 's2'],
    ['h3', 's3'],
    ['h4', 's9'],
    ['s1', 's9'],
    ['s9', 's2'],
    ['s2', 's3'],
    ['s3', 's1'],
  ]);
  const switches = topology.switches.map((spec) => ({ ...spec, plain: spec.name === 's9' }));
  const { network, get, nodes, realNodes, lost } = await startNetwork(controller, { ...topology, switches });
  expect(await lost()).toEqual([]);
  const multiHop = async () =>
    (await get('/net/links')).links
      .filter(({ info }) => info.link_type === 'multi-hop')
      .map((link) => [link.src_dpid, link.src_port, link.dst_dpid, link.dst_port]);
  const [a, b] = ['s1', 's2'].map((name) => [network.dpid(name), network.port(name, 's9')]);
  await expect.poll(multiHop, SOON).toEqual([
    [...a, ...b],
    [...b, ...a],
  ]);
  expect(await nodes()).toEqual(realNodes(['h1', 'h2', 'h3']));

  // The bridge is told of a host's new port without a word from that host.
  const learnedPort = async () => {
    const rows = (await network.ovs.appctl('fdb/show', 's9')).split('\n');
    return Number.parseInt(
      rows.find((row) => row.includes(network.host('h3').mac)),
      10,
    );
  };
  await expect.poll(learnedPort, SOON).toBe(network.port('s9', 's1'));
  await network.run('h3', ['ip', 'link', 'set', 'dev', 'h3-eth0', 'arp', 'off']);
  await network.setLink('s3', 's1', 'down');
  await expect.poll(learnedPort, SOON).toBe(network.port('s9', 's2'));
  await network.run('h3', ['ip', 'link', 'set', 'dev', 'h3-eth0', 'arp', 'on']);
  expect(await lost()).toEqual([]);
  await network.forgetNeighbours();
  expect(await lost()).toEqual([]);
  expect(await network.framesSent()).toBeLessThan(2000);
});

test('in hybrid mode the switches forward, and the controller still knows the network', async () => {
  await configure('hybrid.mode', 'true', 'false');
  const { network, links, realLinks, nodes, realNodes, paths, lost } = await startNetwork(
    controller,
    fromPlan(line(3)),
  );
  await expect.poll(links, SOON).toEqual(realLinks());
  expect(await lost()).toEqual([]);
  await expect.poll(nodes, SOON).toEqual(realNodes());
  expect(await network.run('h1', ['ping', '-c2', '-i0.1', network.host('h3').ip])).not.toContain('DUP');
  for (const name of ['s1', 's2', 's3']) expect(await paths(name)).toEqual([]);
});

test.each([
  ['default', ['1', '2', '3'], '1'],
  ['64-bit', ['fffffffffffffffe', 'ffffffffffffffff', '8000000000000001'], '9223372036854775809'],
])('the routes work with %s dpids', async (_name, dpids, uid) => {
  const topology = fromPlan(line(3));
  const switches = topology.switches.map((spec, index) => ({
    ...spec,
    dpid: dpids[index].padStart(16, '0'),
  }));
  const { network, get, links, realLinks, nodes, realNodes, lost } = await startNetwork(controller, {
    ...topology,
    switches,
  });
  const [s1, s2, s3] = ['s1', 's2', 's3'].map((name) => network.dpid(name));
  expect(await lost()).toEqual([]);
  await expect.poll(links, SOON).toEqual(realLinks());

  expect((await get(`/net/links?dpid=${encodeURIComponent(s1)}`)).links).toHaveLength(2);
  expect(await nodes(`?dpid=${s2}`)).toEqual(realNodes(['h2']));
  expect(await nodes(`?dpid="${s3}"&port=1`)).toEqual(realNodes(['h3']));
  expect((await get('/net/arps')).arps).toHaveLength(3);
  const { clusters } = await get('/net/clusters');
  expect(clusters.map((cluster) => [cluster.uid, cluster.links.length])).toEqual([[uid, 4]]);
  expect((await get(`/net/clusters/${uid}/tree`)).cluster.links).toHaveLength(2);
  expect((await get(`/net/paths/forward?src_dpid=${s1}&dst_dpid=${s3}`)).path).toMatchObject({
    cost: 2,
    links: [
      { src_dpid: s1, src_port: network.port('s1', 's2'), dst_dpid: s2, dst_port: network.port('s2', 's1') },
      { src_dpid: s2, dst_dpid: s3 },
    ],
  });

  const body = { lldp_suppressed: [{ dpid: s1, ports: [network.port('s1', 's2')] }] };
  expect((await controller.rest.post('/net/lldp', body)).status).toBe(201);
  expect(await get('/net/lldp')).toEqual(body);
  expect(await links()).toEqual(realLinks((a, b) => a !== 's1' && b !== 's1'));
  expect((await controller.rest.delete('/net/lldp', body)).status).toBe(204);
  expect(await get('/net/lldp')).toEqual({ lldp_suppressed: [] });
  await expect.poll(links, SOON).toEqual(realLinks());
});
