import { Action, EthType, Instruction, IpProto, Port } from '@caravan/sdk';
import { line, ring } from '@caravan/sdk/simulation';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { exampleZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { definePacket, setHybrid, tracePacket } from '../support/diagnostics.ts';
import type { RestClient } from '../support/rest-client.ts';
import { SOON, simulate } from '../support/simulated.ts';

const ECHO_PORT = { eth_type: EthType.IPV4, ip_proto: IpProto.UDP, udp_dst: 7 };

let controller: Controller;
let rest: RestClient;

beforeAll(async () => {
  controller = await startController();
  rest = controller.rest;
}, 60_000);
afterAll(() => controller.close());

/** Three switches in a row, and a packet from the first host to the last. */
async function inLine(version = '1.3', plan = line(3)) {
  const network = await simulate(controller, plan, { version });
  const uid = await definePacket(rest, network.host('h1'), network.host('h3'));
  const way = ({ hops }) =>
    hops.map((hop) => `${network.switch(hop.dpid).name}${hop.observed ? '' : '?'}`).join(' ');
  const trace = async (simulation?) => {
    const result = await tracePacket(rest, uid, simulation);
    return { ...result, way: way(result) };
  };
  return { network, uid, trace, dpids: network.switches.map(({ dpid }) => dpid) };
}

describe.each(['1.0', '1.3'])('on OpenFlow %s', (version) => {
  test('a trace follows the packet to its host, then finds a planted drop rule, and leaves no flow', async () => {
    const { network, uid, trace, dpids } = await inLine(version);
    for (const dpid of dpids)
      await rest.post('/diag/observations', { observation: { dpid, packet_uid: uid } });
    const statuses = async () =>
      (await rest.get(`/diag/observations?packet_uid=${uid}?packet_type=UDP`)).body.observations.map(
        (it) => it.status,
      );

    const sound = await trace();
    expect(sound).toMatchObject({ outcome: 'delivered', way: 's1 s2 s3' });
    expect(sound.hops[1]).toMatchObject({ in_port: 2, out_port: 3, flows: [{ app: 'caravan.path-daemon' }] });
    expect(network.host('h3').received.some((frame) => frame.udp?.dstPort === 7)).toBe(true);
    expect(await statuses()).toEqual(['OK', 'OK', 'OK']);

    network.switch('s2').addFlow({ priority: 61_000, match: ECHO_PORT });
    const broken = await trace();
    expect(broken).toMatchObject({ outcome: 'dropped', way: 's1 s2' });
    expect(broken.hops[1].flows).toMatchObject([{ priority: 61_000, match: ECHO_PORT }]);
    expect(await statuses()).toEqual(['OK', 'OK', 'NOT_SEEN']);
    expect(
      network.switches.flatMap((each) => each.flows()).filter((flow) => flow.priority === 0xffff),
    ).toEqual([]);
  });

  test('in hybrid mode it follows what the switches do by themselves', async () => {
    await setHybrid(rest, true);
    onTestFinished(() => setHybrid(rest, false));
    const { network, trace } = await inLine(version);
    expect(await trace()).toMatchObject({ outcome: 'delivered', way: 's1 s2 s3' });
    network.switch('s3').addFlow({ priority: 61_000, match: ECHO_PORT });
    expect(await trace()).toMatchObject({ outcome: 'dropped', way: 's1 s2 s3' });
  });
});

test('a link that silently loses frames is found, and raises an alert', async () => {
  const { network, trace, dpids } = await inLine();
  network.link('s2', 's3').silence('s2');
  const lost = await trace();
  expect(lost).toMatchObject({
    outcome: 'lost',
    way: 's1 s2',
    explanation: expect.stringContaining(dpids[2]),
  });
  const alerts = async () => (await rest.get('/alerts')).body.alerts.map(({ topic }) => topic);
  await expect.poll(alerts, SOON).toContain('of_controller_pathdiag');
});

test('it follows rewritten headers and later tables to a wrong exit', async () => {
  const { network, trace } = await inLine();
  const tag = [
    Action.pushVlan(),
    Action.setField('vlan_vid', 9),
    Action.setField('udp_dst', 8),
    Action.output(2),
  ];
  network.switch('s1').addFlow({ priority: 61_000, match: ECHO_PORT, actions: tag });
  network
    .switch('s2')
    .addFlow({ priority: 61_000, match: { vlan_vid: 9 }, instructions: [Instruction.gotoTable(7)] });
  network.switch('s2').addFlow({ table_id: 7, instructions: [Instruction.writeActions(Action.output(1))] });
  const result = await trace();
  expect(result).toMatchObject({ outcome: 'exited', way: 's1 s2' });
  expect(result.hops[1].flows.map((flow) => flow.table_id)).toEqual([0, 7]);
});

test('a rule that no post can override is still found, by inference', async () => {
  const { network, trace } = await inLine();
  network.switch('s2').addFlow({ priority: 0xffff, match: ECHO_PORT });
  expect(await trace()).toMatchObject({ outcome: 'dropped', way: 's1 s2?' });
});

test('under strict enforcement the trace is inferred', async () => {
  const { network, trace } = await inLine();
  const settings = '/configs/com.hp.sdn.ctl.of.impl.ControllerManager';
  await rest.put(settings, { config: { 'flow.mod.enforcement': 'strict' } });
  onTestFinished(() => rest.delete(settings));
  network.switch('s3').addFlow({ priority: 61_000, match: ECHO_PORT });
  expect(await trace()).toMatchObject({ outcome: 'dropped', way: 's1? s2? s3?' });
});

test('passing one port twice with different tags is no loop', async () => {
  const { network, trace } = await inLine();
  const steer = (name, in_port, vlan_vid, ...actions) =>
    network.switch(name).addFlow({ priority: 61_000, match: { ...ECHO_PORT, in_port, vlan_vid }, actions });
  steer('s1', 1, 'none', Action.pushVlan(), Action.setField('vlan_vid', 9), Action.output(2));
  steer('s2', 2, 9, Action.output(Port.IN_PORT));
  steer('s1', 2, 9, Action.popVlan(), Action.output(Port.IN_PORT));
  steer('s2', 2, 'none', Action.output(3));
  steer('s3', 2, 'none', Action.output(1));
  expect(await trace()).toMatchObject({ outcome: 'delivered', way: 's1 s2 s1 s2 s3' });
});

test('a loop is named', async () => {
  const { network, trace } = await inLine('1.3', ring(3));
  for (const { from } of network.links)
    network
      .switch(from.switch)
      .addFlow({ priority: 61_000, match: ECHO_PORT, actions: [Action.output(from.port)] });
  expect(await trace()).toMatchObject({ outcome: 'looped', way: 's1 s2 s3 s1 s2' });
});

test('it names the app that blocks a packet, or says that none wanted it', async () => {
  const { network, trace } = await inLine();
  await rest.act('caravan.path-daemon', 'disable');
  onTestFinished(() => rest.act('caravan.path-daemon', 'enable'));
  expect(await trace()).toMatchObject({ outcome: 'unhandled', way: 's1' });

  await rest.deploy(exampleZip('firewall'));
  onTestFinished(() => rest.uninstall('example.firewall'));
  await rest.post(`${controller.origin}/sdn/firewall/v1.0/rules`, { rule: { protocol: 'udp' } });
  expect(await trace()).toMatchObject({
    outcome: 'dropped',
    explanation: expect.stringContaining('example.firewall'),
  });
  network
    .switch('s1')
    .addFlow({ priority: 65_000, match: ECHO_PORT, actions: [Action.output(Port.CONTROLLER)] });
  expect(await trace()).toMatchObject({
    outcome: 'blocked',
    hops: [{ handled_by: 'example.firewall.firewall' }],
  });
});

test('DHCP, ICMP, IPv6 and tagged packets are traced, several at once', async () => {
  const plan = line(2);
  const tagged = plan.switches.map(({ name }) => ({ name: `v-${name}`, switch: name, vlan: 5 }));
  const network = await simulate(
    controller,
    { ...plan, hosts: [...plan.hosts, ...tagged] },
    { version: 'mixed' },
  );
  const [h1, h2, v1, v2] = network.hosts;
  expect(await h1.ping(h2.ipv6)).toBe(true);
  const uids = await Promise.all([
    definePacket(rest, h1, h2, { type: 'ICMP' }),
    definePacket(rest, h1, h2, { ip: undefined, ipv6: { ipv6_src: h1.ipv6, ipv6_dst: h2.ipv6 } }),
    definePacket(rest, v1, v2, { eth: { eth_src: v1.mac, eth_dst: v2.mac, vlan_vid: '5' } }),
  ]);
  const dhcp = await definePacket(rest, h1, h2, { type: 'DHCP', udp: undefined });
  expect(await tracePacket(rest, dhcp)).toMatchObject({ outcome: 'relayed' });
  for (const trace of await Promise.all(uids.map((uid) => tracePacket(rest, uid))))
    expect(trace).toMatchObject({ outcome: 'delivered', hops: [{ observed: true }, { observed: true }] });
});

test('expected path, next hop, and sending from the middle', async () => {
  const { uid, trace, dpids } = await inLine();
  const [s1, s2, s3] = dpids;
  const get = async (path: string) => (await rest.get(`/diag/packets/${uid}/${path}`)).body;
  expect((await get('path')).path).toMatchObject({
    cost: 2,
    links: [
      { src_dpid: s1, src_port: 2, dst_dpid: s2, dst_port: 2 },
      { src_dpid: s2, src_port: 3, dst_dpid: s3, dst_port: 2 },
    ],
  });
  expect(await get(`nexthops?src_dpid=${s2}`)).toEqual({
    nexthop: { dpid: s3, port: '3', out_port: '3', in_port: '2' },
  });
  expect(await get(`nexthop?src_dpid="${s3}"`)).toEqual({ nexthop: { dpid: s3, port: '1', out_port: '1' } });
  await trace();
  expect(await trace({ dpid: s2, out_port: '3' })).toMatchObject({ outcome: 'delivered', way: 's3' });
  expect(await trace({ dpid: s2, in_port: 2 })).toMatchObject({ outcome: 'delivered', way: 's2 s3' });
});

test('packets and posts are listed and deleted, and bad requests say what is wrong', async () => {
  const { uid, dpids } = await inLine();
  const stranger = { mac: '02:00:00:00:00:99', ip: '10.9.9.9' };
  const other = await definePacket(rest, stranger, stranger, { type: 'DHCP', udp: undefined });
  expect((await rest.get('/diag/packets?typeDHCP')).body.packets.at(-1)).toMatchObject({ uid: other });
  expect((await rest.get('/diag/packets?type=TCP')).body).toEqual({ packets: [] });
  const observation = { dpid: dpids[0], packet_uid: uid };
  const action = `/diag/packets/${uid}/action`;
  for (const [reply, status, text] of [
    [await rest.post('/diag/observations', { observation }), 201, '"type":"UDP"'],
    [await rest.delete('/diag/observations', { observation }), 204, ''],
    [await rest.delete('/diag/observations', { observation }), 404, 'no observation post'],
    [
      await rest.post('/diag/observations', { observation: { ...observation, dpid: 'x' } }),
      400,
      'datapath id',
    ],
    [await rest.post('/diag/observations', { observation: { ...observation, dpid: '0x99' } }), 404, '00:99'],
    [await rest.get(`/diag/packets/${other}/path`), 404, '10.9.9.9 is not a known host'],
    [await rest.post(action, { simulation: { dpid: dpids[0] } }), 400, 'one port number'],
    [await rest.post(action, { simulation: { dpid: dpids[0], out_port: 77 } }), 404, 'no port 77'],
    [await rest.delete(`/diag/packets/${uid}`), 204, ''],
    [await rest.get(`/diag/packets/${uid}`), 404, 'No such packet'],
  ])
    expect([reply.status, reply.bytes.toString()]).toEqual([status, expect.stringContaining(text)]);
});
