import { line, SimulatedNetwork } from '@caravan/sdk/simulation';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { type Controller, startController } from '../support/controller.ts';

const [S1, S2, ABSENT] = ['01', '02', '99'].map((last) => `00:00:00:00:00:00:00:${last}`);
const network = new SimulatedNetwork(line(2));
let controller: Controller;

beforeAll(async () => {
  controller = await startController();
  network.addSwitch({ name: 'alone', dpid: 'ff:ff:ff:ff:ff:ff:ff:ff' });
  await network.connect({ address: '127.0.0.1', port: controller.openflowPort });
  await vi.waitFor(async () => expect(await network.pingAll()).toEqual([]), 15_000);
});
afterAll(async () => {
  network.close();
  await controller?.close();
});

test.each([
  ['/links?dpid=nonsense', 400, 'datapath id'],
  [`/links?dpid=${ABSENT}`, 404, 'No such device'],
  ['/nodes?ip=10.0.0.256', 400, '10.0.0.256'],
  ['/nodes?vid=4096', 400, 'vid'],
  ['/nodes?port=1', 400, 'dpid'],
  [`/nodes?dpid=${ABSENT}`, 404, 'No such device'],
  ['/arps?mac=zz', 400, 'MAC'],
  ['/clusters/7/tree', 404, 'No such cluster'],
  [`/paths/forward?src_dpid=${S1}`, 400, 'dst_dpid'],
  [`/paths/forward?src_dpid=${S1}&dst_dpid=${ABSENT}`, 404, 'No such device'],
  [`/paths/forward?src_dpid=${S1}&dst_dpid=ffffffffffffffff`, 404, 'No path'],
])('GET /net%s is a %i', async (path, status, cause) => {
  const reply = await controller.rest.get(`/net${path}`);
  expect([reply.status, reply.body.message]).toEqual([status, expect.stringContaining(cause)]);
});

test('a switch without links is a cluster of its own, with empty lists', async () => {
  const get = async (path: string) => (await controller.rest.get(`/net${path}`)).body;
  expect((await get('/clusters')).clusters.map(({ uid }) => uid)).toEqual(['1', '18446744073709551615']);
  expect(await get('/links?dpid=0xffffffffffffffff')).toEqual({ links: [] });
  expect(await get('/nodes?vid=0&ip=10.9.9.9')).toEqual({ nodes: [] });
  expect(await get(`/paths/forward?src_dpid=${S1}&dst_dpid=${S1}`)).toEqual({ path: { cost: 0, links: [] } });
});

test('a list of suppressed ports is taken whole or not at all', async () => {
  const { rest } = controller;
  const good = { dpid: S2, ports: ['7', 7, 3] };
  const many = Array.from({ length: 1000 }, (_, index) => index + 1);
  for (const bad of [
    { dpid: 'nonsense', ports: [1] },
    { dpid: S1, ports: [0] },
    { dpid: S1, ports: many },
  ]) {
    expect((await rest.post('/net/lldp', { lldp_suppressed: [good, bad] })).status).toBe(400);
  }
  expect((await rest.get('/net/lldp')).body).toEqual({ lldp_suppressed: [] });
  expect((await rest.post('/net/lldp', { lldp_suppressed: [good] })).body).toEqual({
    lldp_suppressed: [{ dpid: S2, ports: [3, 7] }],
  });
  expect((await rest.post('/net/lldp', { lldp_suppressed: [{ dpid: ABSENT, ports: many }] })).status).toBe(
    201,
  );
});

test("the original's names reach the apps and their settings", async () => {
  for (const path of [
    '/apps/com.hp.sdn.ctl.path',
    '/apps/com.hp.sdn.ctl.linkdisco',
    '/configs/com.hp.sdn.disco.of.node.impl.OfArpDiscoveryComponent',
    '/configs/com.hp.sdn.disco.of.link.impl.OpenflowLinkDiscoveryComponent',
    '/configs/PathDaemon',
  ]) {
    expect([path, (await controller.rest.get(path)).status]).toEqual([path, 200]);
  }
});

test.each(['link-discovery', 'node-discovery', 'topology', 'path-daemon'])(
  'the network works again after %s is disabled and enabled',
  async (name) => {
    await controller.rest.act(`caravan.${name}`, 'disable');
    await controller.rest.act(`caravan.${name}`, 'enable');
    for (const host of network.hosts) host.forgetNeighbours();
    await expect.poll(() => network.pingAll(), { timeout: 10_000 }).toEqual([]);
    expect((await controller.rest.get('/net/links')).body.links).toHaveLength(2);
  },
);
