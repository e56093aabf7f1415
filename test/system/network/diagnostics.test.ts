import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { exampleZip } from '../../support/apps.ts';
import { type Controller, startController } from '../../support/controller.ts';
import { definePacket, setHybrid, tracePacket } from '../../support/diagnostics.ts';
import { Mininet } from '../support/mininet.ts';
import { linear } from '../support/topology.ts';
import { SOON } from './support.ts';

// They differ only in bits that a double would lose.
const WIDE = ['fffffffffffffffd', 'fffffffffffffffe', '8000000000000001'];

describe.each([
  { name: "Mininet's dpids, with 1.0 in the middle", versions: ['1.3', '1.0', '1.3'], dpids: [] },
  { name: 'dpids of 64 bits, with 1.3 in the middle', versions: ['1.0', '1.3', '1.0'], dpids: WIDE },
])('$name', ({ versions, dpids }) => {
  let controller: Controller;
  let network: Mininet;
  let [s1, s2, s3, uid] = ['', '', '', ''];
  const lost = async (attempts = 2) => (await network.pingAll({ attempts })).lost;
  const trace = () => tracePacket(controller.rest, uid);
  const seenAt = (...all: string[]) => all.map((dpid) => ({ dpid, observed: true }));

  beforeAll(async () => {
    controller = await startController();
    const line = linear(3);
    const switches = line.switches.map((it, at) => ({ ...it, version: versions[at], dpid: dpids[at] }));
    network = await Mininet.start(
      { ...line, switches },
      { controllers: [`tcp:127.0.0.1:${controller.openflowPort}`] },
    );
    [s1, s2, s3] = switches.map(({ name }) => network.dpid(name));
    await vi.waitFor(async () => {
      expect((await controller.rest.get('/net/links')).body.links).toHaveLength(4);
      expect(await lost()).toEqual([]);
    }, SOON);
    uid = await definePacket(controller.rest, network.host('h1'), network.host('h3'));
  });
  afterAll(async () => {
    await network?.stop();
    await controller?.close();
  });

  async function plantDropRule() {
    await network.ovs.ofctl('add-flow', 's2', 'priority=61000,cookie=0xbad,udp,tp_dst=7,actions=drop');
    onTestFinished(
      async () =>
        void (await network.ovs.ofctl('--strict', 'del-flows', 's2', 'priority=61000,udp,tp_dst=7')),
    );
    await network.ovs.appctl('revalidator/wait');
  }

  test('the expected path and next hop are the real ones', async () => {
    const get = async (path: string) => (await controller.rest.get(`/diag/packets/${uid}/${path}`)).body;
    expect((await get('path')).path.links).toEqual([
      { src_dpid: s1, src_port: network.port('s1', 's2'), dst_dpid: s2, dst_port: network.port('s2', 's1') },
      { src_dpid: s2, src_port: network.port('s2', 's3'), dst_dpid: s3, dst_port: network.port('s3', 's2') },
    ]);
    expect((await get(`nexthops?src_dpid=${s2}`)).nexthop).toMatchObject({
      dpid: s3,
      port: String(network.port('s2', 's3')),
    });
  });

  test('a trace and the observation posts find a planted drop rule', async () => {
    const { rest } = controller;
    const posts = async () =>
      (await rest.get('/diag/observations')).body.observations.map((it) => [it.dpid, it.status]);
    const datagrams = async () =>
      Number(/UdpNoPorts\s+(\d+)/.exec(await network.run('h3', ['nstat', '-asz', 'UdpNoPorts']))[1]);
    for (const dpid of [s2, s3])
      await rest.post('/diag/observations', { observation: { dpid, packet_uid: uid } });

    expect(await trace()).toMatchObject({ outcome: 'delivered', hops: seenAt(s1, s2, s3) });
    await expect.poll(datagrams).toBeGreaterThan(0);
    expect(await posts()).toEqual([
      [s2, 'OK'],
      [s3, 'OK'],
    ]);

    await plantDropRule();
    const before = await datagrams();
    const broken = await trace();
    expect(broken).toMatchObject({ outcome: 'dropped', hops: seenAt(s1, s2) });
    expect(broken.hops[1].flows).toMatchObject([{ priority: 61_000, cookie: '0xbad' }]);
    expect(await posts()).toEqual([
      [s2, 'OK'],
      [s3, 'NOT_SEEN'],
    ]);
    expect(await datagrams()).toBe(before);
    for (const name of ['s1', 's2', 's3'])
      expect(await network.ovs.ofctl('dump-flows', name)).not.toContain('priority=65535');
    expect(await network.ovs.log()).not.toMatch(/error reply/);
  });

  test('so does a trace in hybrid mode', async () => {
    await setHybrid(controller.rest, true);
    onTestFinished(() => setHybrid(controller.rest, false));
    await expect.poll(() => network.ovs.ofctl('dump-flows', 's2')).toMatch(/priority=0 actions=NORMAL/);
    expect(await trace()).toMatchObject({ outcome: 'delivered', hops: seenAt(s1, s2, s3) });
    await plantDropRule();
    expect(await trace()).toMatchObject({ outcome: 'dropped', hops: seenAt(s1, s2) });
  });

  test('a firewall rule stops pings on a paved path, until it is deleted', async () => {
    const { rest, origin } = controller;
    await rest.deploy(exampleZip('firewall'));
    await expect.poll(lost).toEqual([]);
    const rule = { src: network.host('h1').ip, dst: network.host('h3').ip, protocol: 'icmp' };
    const added = await rest.post(`${origin}/sdn/firewall/v1.0/rules`, { rule });
    await network.ovs.appctl('revalidator/wait');
    // The rule also catches h1's replies.
    expect(await lost()).toEqual(['h1>h3', 'h3>h1']);
    expect(await trace()).toMatchObject({ outcome: 'delivered' });
    expect((await rest.delete(`${origin}${added.headers.location}`)).status).toBe(204);
    await expect.poll(lost).toEqual([]);
  });
});
