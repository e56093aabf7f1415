import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { CROSS_CONNECT, SWITCHES, startTestbed, type Testbed } from './testbed.ts';

let bed: Testbed;
beforeAll(async () => {
  bed = await startTestbed();
  await bed.connect();
});
afterAll(() => bed?.stop());

async function call(method: string, path: string, body?: unknown, status = 200) {
  const reply = await bed.controller.rest.request(method, path, body);
  expect(reply.status, `${method} ${path}: ${reply.bytes}`).toBe(status);
  return reply.body;
}
const get = (path: string) => call('GET', path);

/** The tests' flows, as `ovs-ofctl dump-flows` has them. The controller's own have priority 0. */
const held = async (name: string) =>
  (await bed.network.ovs.flows(name)).filter(({ priority }) => priority > 0);
const listed = async (name: string) =>
  (await get(`${bed.at(name)}/flows`)).flows.filter(({ priority }) => priority > 0);

afterEach(async () => {
  for (const { name } of SWITCHES) {
    await call('DELETE', `${bed.at(name)}/flows`, { flows: await listed(name) }, 204);
    expect(await held(name)).toEqual([]);
  }
});

describe.each(SWITCHES)('OpenFlow $version', ({ name, version, hosts }) => {
  const flows = () => `${bed.at(name)}/flows`;
  const actionsOf = (flow) => flow.actions ?? flow.instructions[0].apply_actions;
  const ping = async () => {
    await bed.network.ovs.appctl('revalidator/wait');
    await bed.network.forgetNeighbours();
    return (await bed.network.pingAll({ hosts, attempts: 2 })).reached.length;
  };

  test('a fresh switch lists a flow', async () => {
    expect(await get(flows())).toMatchObject({
      version: `${version}.0`,
      flows: [{ priority: 0, match: [] }],
    });
  });

  test('a flow written loosely reaches the switch exactly, and is listed in a form that can be sent back', async () => {
    const text = `{"Flow": {"Cookie": 12345678901234567891, "priority": "0x19a", "idle_timeout": "600",
      "match": [{"tcp_dst": "443"}, {"ipv4_dst": "198.51.100.7/24"}, {"ip_proto": "TCP"}, {"eth_type": "IPv4"},
        {"eth_src": "AABB.CC00.1122"}],
      "instructions": [], "flow_mod_flags": [],
      "actions": [{"set_field": {"eth_dst": "02-00-00-00-00-09"}}, {"set_field": {"tcp_dst": 8443}}, {"output": "2"}]}}`;
    const reply = await bed.controller.rest.post(flows(), text);
    expect([reply.status, reply.body]).toEqual([201, '']);
    expect(reply.headers.location).toBe(`/sdn/v2.0${decodeURIComponent(flows())}`);
    const onSwitch = await held(name);
    expect(onSwitch).toMatchObject([
      {
        priority: 410,
        cookie: 12345678901234567891n,
        match: 'tcp,dl_src=aa:bb:cc:00:11:22,nw_dst=198.51.100.0/24,tp_dst=443',
        actions: expect.stringMatching(/02:00:00:00:00:09.*8443.*,output:2$/),
      },
    ]);

    const [flow] = await listed(name);
    expect(flow).toMatchObject({ cookie: '0xab54a98ceb1f0ad3', idle_timeout: 600, packet_count: 0 });
    expect(flow.owner).toBeUndefined();
    expect(flow.match).toContainEqual({ ipv4_dst: '198.51.100.0', mask: '255.255.255.0' });
    expect(actionsOf(flow)).toEqual([
      { set_field: { eth_dst: '02:00:00:00:00:09' } },
      { set_field: { tcp_dst: 8443 } },
      { output: 2 },
    ]);
    await call('DELETE', flows(), { flow }, 204);
    expect(await held(name)).toEqual([]);
    await call('POST', flows(), { flow }, 201);
    expect(await held(name)).toEqual(onSwitch);
  });

  test('PUT changes actions and time-outs, keeps the rest, and adds nothing', async () => {
    const flow = { priority: 9, match: [{ vlan_vid: 7 }] };
    await call('POST', flows(), { flow: { ...flow, cookie: 77, hard_timeout: 900 } }, 201);
    await call(
      'PUT',
      flows(),
      { flow: { ...flow, actions: [{ pop_vlan: true }, { output: 'normal' }] } },
      204,
    );
    expect(await held(name)).toMatchObject([
      { cookie: 77n, actions: expect.stringMatching(/_vlan,NORMAL$/) },
    ]);
    await call('PUT', flows(), { flow: { ...flow, idle_timeout: 300 } }, 204);
    expect(await listed(name)).toMatchObject([{ cookie: '0x4d', idle_timeout: 300, hard_timeout: 900 }]);

    const batch = [
      { ...flow, actions: [{ output: 1 }] },
      { ...flow, priority: 10 },
    ];
    expect((await call('PUT', flows(), { flows: batch }, 404)).message).toContain('flows[1]');
    expect(await held(name)).toMatchObject([{ priority: 9, actions: 'drop' }]);
  });

  test('a batch is sent whole, or not at all if any flow is wrong', async () => {
    const batch = Array.from({ length: 500 }, (_, index) => ({
      priority: index + 1,
      match: [{ in_port: 1 }],
    }));
    for (const [match, problem] of [
      [[{ tcp_dst: 80 }], /^flows\[500\]: .*prerequisite/],
      [[{ in_prot: 1 }], /flows\[500\].match\[0\].in_prot: .*"in_port"/],
    ]) {
      expect(
        (await call('POST', flows(), { flows: [...batch, { priority: 1, match }] }, 400)).message,
      ).toMatch(problem);
    }
    expect(await held(name)).toEqual([]);
    await call('POST', flows(), { flows: batch }, 201);
    expect(await held(name)).toHaveLength(500);
  });

  test("a switch's refusal names its error", async () => {
    await call('POST', flows(), { flow: { priority: 5, match: [{ in_port: 1 }] } }, 201);
    const flow = { priority: 5, match: [{ eth_type: 'arp' }], flow_mod_flags: ['check_overlap'] };
    expect(await call('POST', flows(), { flow }, 500)).toMatchObject({
      error: 'java.lang.IllegalStateException',
      message: expect.stringContaining('flow_mod_failed/overlap'),
    });
  });

  test('flows carry traffic, which flow and port statistics count', async () => {
    expect(await ping()).toBe(0);
    await call('POST', flows(), { flows: CROSS_CONNECT }, 201);
    expect(await ping()).toBe(2);
    await expect.poll(async () => (await listed(name)).every((flow) => flow.packet_count >= 2)).toBe(true);

    const dpid = bed.network.dpid(name);
    const { stats } = await get(`/of/stats/ports?dpid=${dpid}&port_id=1`);
    const [, packets, bytes] = /rx pkts=(\d+), bytes=(\d+)/.exec(
      await bed.network.ovs.ofctl('dump-ports', name, '1'),
    );
    expect(Number(packets)).toBeGreaterThan(1);
    expect(stats).toMatchObject([
      {
        dpid,
        version: `${version}.0`,
        port_stats: [{ port_id: 1, rx_packets: Number(packets), rx_bytes: Number(bytes) }],
      },
    ]);
    await call('GET', `/of/stats/ports?dpid=${dpid}&port=99`, undefined, 404);
  });

  test('ports are turned off and on, and their changes show', async () => {
    const port = `${bed.at(name)}/ports/2`;
    const show = () => bed.network.ovs.ofctl('dump-ports-desc', name);
    const downs = async () => (await show()).match(/PORT_DOWN/g)?.length ?? 0;
    const before = await downs();
    expect((await call('POST', `${port}/action`, 'disable')).port.config).toEqual(['port_down']);
    expect(await downs()).toBe(before + 1);
    expect((await call('POST', `${port}/action`, 'enable\n')).port.config).toEqual([]);
    expect(await downs()).toBe(before);
    await call('POST', `${port}/action`, 'reboot', 400);

    const state = async () => (await get(port)).port.state;
    await bed.network.run(hosts[1], ['ip', 'link', 'set', `${hosts[1]}-eth0`, 'down']);
    await expect.poll(state).toContain('link_down');
    await bed.network.run(hosts[1], ['ip', 'link', 'set', `${hosts[1]}-eth0`, 'up']);
    await expect.poll(state).not.toContain('link_down');

    const names = async () => (await get(`${bed.at(name)}/ports`)).ports.map((each) => each.name);
    await bed.network.ovs.vsctl(
      'add-port',
      name,
      'extra',
      '--',
      'set',
      'Interface',
      'extra',
      'type=internal',
    );
    await expect.poll(names).toContain('extra');
    await bed.network.ovs.vsctl('del-port', name, 'extra');
    await expect.poll(names).not.toContain('extra');
  });
});

test('a 1.3 pipeline with every kind of instruction is listed as it was written', async () => {
  const flows = `${bed.at('s2')}/flows`;
  const match = [{ eth_type: 'ipv6' }, { metadata: '0xff00000000000001', mask: '0xff000000000000ff' }];
  const instructions = [
    { apply_actions: [{ push_vlan: 'vlan' }, { set_field: { vlan_vid: 13 } }, { dec_nw_ttl: true }] },
    { clear_actions: true },
    { write_actions: [{ set_queue: 1 }, { output: 'CONTROLLER', max_len: 128 }] },
    { write_metadata: '0x8000000000000001', mask: '0xffffffffffffffff' },
    { goto_table: 4 },
  ];
  await call('POST', flows, { flow: { table_id: 3, priority: 8, match, instructions } }, 201);
  expect(await held('s2')).toMatchObject([
    {
      table: 3,
      match: 'ipv6,metadata=0xff00000000000001/0xff000000000000ff',
      actions:
        'push_vlan:0x8100,set_field:4109->vlan_vid,dec_ttl,clear_actions,write_actions(set_queue:1,CONTROLLER:128),write_metadata:0x8000000000000001,goto_table:4',
    },
  ]);
  expect((await get(`${flows}?table_id=3`)).flows).toMatchObject([{ match, instructions }]);
  expect((await get(`${flows}?table_id=2`)).flows).toEqual([]);
  await call('DELETE', flows, { flow: { priority: 8, match } }, 204);
  expect(await held('s2')).toEqual([]);
});

test('groups and meters are added, used, counted, changed and removed', async () => {
  const [at, dpid] = [bed.at('s2'), bed.network.dpid('s2')];
  const dump = async (what: string) =>
    (await bed.network.ovs.ofctl(`dump-${what}`, 's2'))
      .split('\n')
      .slice(1)
      .join(' ')
      .replace(/\s+/g, ' ')
      .trim();
  expect((await get(`${at}/features/group`)).group_features.types).toContain('select');
  expect((await get(`${at}/features/meter`)).meter_features.types).toContain('drop');

  const group = { id: 7, type: 'all', buckets: [{ actions: [{ output: 1 }] }, { actions: [{ output: 2 }] }] };
  const meter = {
    id: 3,
    flags: ['kbps', 'burst', 'stats'],
    bands: [{ mtype: 'drop', rate: 1500, burst_size: 1000 }],
  };
  await call('POST', `${at}/groups`, { group: { ...group, bucket_stats: [] } }, 201);
  await call('POST', `${at}/meters`, meter, 201);
  expect(await dump('groups')).toBe('group_id=7,type=all,bucket=actions=output:1,bucket=actions=output:2');
  expect(await dump('meters')).toBe('meter=3 kbps burst stats bands= type=drop rate=1500 burst_size=1000');
  expect((await get(`${at}/groups`)).groups).toMatchObject([group]);
  expect((await get(`${at}/meters/3`)).meter).toEqual(meter);
  expect((await call('POST', `${at}/groups`, { group }, 500)).message).toContain('group_exists');

  const instructions = [{ meter: 3 }, { apply_actions: [{ group: 7 }] }];
  await call('POST', `${at}/flows`, { flow: { priority: 4, match: [], instructions } }, 201);
  await bed.network.ovs.appctl('revalidator/wait');
  expect((await bed.network.pingAll({ hosts: ['h3', 'h4'] })).lost).toEqual([]);
  const counted = expect.toSatisfy((count) => count >= 2);
  await expect
    .poll(async () => (await get(`/of/stats/groups?dpid=${dpid}&group_id=7`)).stats)
    .toMatchObject([
      { group_stats: [{ id: 7, ref_count: 1, packet_count: counted, bucket_stats: [{}, {}] }] },
    ]);
  await expect
    .poll(async () => (await get('/of/stats/meters')).stats)
    .toMatchObject([
      { dpid, meter_stats: [{ id: 3, flow_count: 1, packet_count: counted, band_stats: [{}] }] },
    ]);

  await call(
    'POST',
    `${at}/groups/7`,
    { type: 'ff', buckets: [{ watch_port: 2, actions: [{ output: 2 }] }] },
    204,
  );
  await call(
    'PUT',
    `${at}/meters/3`,
    { meter: { flags: ['pktps'], bands: [{ mtype: 'drop', rate: 9 }] } },
    204,
  );
  expect(await dump('groups')).toBe('group_id=7,type=ff,bucket=watch_port:2,actions=output:2');
  expect(await dump('meters')).toBe('meter=3 pktps bands= type=drop rate=9');

  for (const path of [`${at}/groups/7`, `${at}/meters/3`]) {
    await call('DELETE', path, undefined, 204);
    for (const method of ['GET', 'DELETE']) await call(method, path, undefined, 404);
  }
  expect([await dump('groups'), await dump('meters'), await held('s2')]).toEqual(['', '', []]);
});

test('a 1.0 switch gives the errors that existing clients expect', async () => {
  const [at, dpid] = [bed.at('s1'), bed.network.dpid('s1')];
  for (const [status, error, ...paths] of [
    [
      400,
      'VersionMismatch',
      `${at}/groups`,
      `${at}/groups/1`,
      `${at}/features/group`,
      `/of/stats/groups?dpid=${dpid}`,
    ],
    [404, 'NotFound', `${at}/features/meter`, `/of/stats/meters?dpid=${dpid}&meter=1`],
    [500, 'IllegalState', `${at}/meters`, `${at}/meters/1`],
  ]) {
    for (const path of paths)
      expect((await call('GET', path, undefined, status)).error).toContain(`${error}Exception`);
  }
  expect(
    await call('POST', `${at}/flows`, { flow: { priority: 1, match: [{ tunnel_id: 1 }] } }, 400),
  ).toMatchObject({
    error: 'com.hp.of.lib.VersionMismatchException',
    message: expect.stringMatching(/tunnel_id.*before version 1\.3$/),
  });
});
