// A simulated switch, as a controller sees it on the wire.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Action, EthType, Instruction, IpProto, Port } from '@caravan/sdk';
import { decode, encode, Framer } from '@caravan/sdk/openflow';
import { line, SimulatedNetwork } from '@caravan/sdk/simulation';
import { ManualClock } from '@caravan/sdk/testing';
import { describe, expect, onTestFinished, test } from 'vitest';

async function attachController(target) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  target.connect({ address: '127.0.0.1', port: server.address().port });
  const [socket] = await once(server, 'connection');
  const framer = new Framer();
  const heard = [];
  socket.setNoDelay().on('error', () => {});
  socket.on('data', (chunk) => heard.push(...[...framer.push(chunk)].map(({ bytes }) => decode(bytes))));
  /** Gives all that the switch has said by the time it has dealt with these. */
  const say = async (...drafts) => {
    const all = [...drafts, { type: 'barrier_request' }];
    socket.write(Buffer.concat(all.map((it) => (it.type ? encode({ ...it, version: target.version }) : it))));
    while (!heard.some(({ type }) => type === 'barrier_reply')) await once(socket, 'data');
    return heard.splice(0).filter(({ type }) => type !== 'barrier_reply');
  };
  await say({ type: 'hello' }, { type: 'features_request' });
  const read = async (kind, body?) =>
    (await say({ type: 'multipart_request', kind, body })).flatMap((it) => it.body);
  const errors = async (...drafts) => (await say(...drafts)).map((it) => `${it.error_type} ${it.code}`);
  return { say, read, errors, socket, server };
}

async function start(spec = {}) {
  const clock = new ManualClock();
  const plan = { ...line(1, { hostsPerSwitch: 3 }), switches: [{ name: 's1', ...spec }] };
  const network = new SimulatedNetwork(plan, { clock });
  onTestFinished(() => network.close());
  const [h1, h2] = network.hosts;
  const target = network.switch('s1');
  /** Sends a packet from h1, and gives the hosts that got it. */
  const send = async (dst = h2.ip, srcPort = 1) => {
    for (const host of network.hosts) host.received.length = 0;
    h1.send({
      ethernet: { src: h1.mac, dst: h2.mac },
      ipv4: { src: h1.ip, dst },
      udp: { srcPort, dstPort: 7 },
    });
    await new Promise(setImmediate);
    return network.hosts.filter(({ received }) => received.length > 0).map(({ name }) => name);
  };
  return { network, clock, target, send, h2, ...(await attachController(target)) };
}

const flow = (more) => ({ type: 'flow_mod', ...more });
const to = (port, more = {}) => flow({ actions: [Action.output(port)], ...more });
const subnet = (ipv4_dst) => ({ eth_type: EthType.IPV4, ipv4_dst });
const group = (group_id, group_type, buckets) => ({
  type: 'group_mod',
  command: 'add',
  group_id,
  group_type,
  buckets,
});

describe.each(['1.0', '1.3'])('on %s', (version) => {
  test('priorities and masks choose the flow, and deletes select by match and port', async () => {
    const { say, send, read } = await start({ version });
    await say(
      to(2, { priority: 1, match: subnet('10.0.0.0/8') }),
      to(3, { priority: 2, match: subnet('10.1.0.0/16') }),
    );
    expect([await send('10.1.2.3'), await send('10.2.2.3'), await send('11.0.0.1')]).toEqual([
      ['h3'],
      ['h2'],
      [],
    ]);
    await say(flow({ command: 'delete_strict', priority: 2, match: subnet('10.0.0.0/8') }));
    expect(await read('aggregate')).toMatchObject([{ flow_count: 2, packet_count: 2n, byte_count: 120n }]);
    await say(flow({ command: 'delete', out_port: 3, match: subnet('10.0.0.0/8') }));
    expect(await send('10.1.2.3')).toEqual(['h2']);
    await say(to(3, { command: 'modify' }));
    expect(await send()).toEqual(['h3']);
    expect(await read('port_stats', { port_no: 1 })).toMatchObject([{ rx_packets: 5n, tx_packets: 0n }]);
    expect((await read('table'))[0]).toMatchObject({ active_count: 1, lookup_count: 5n, matched_count: 4n });
  });

  test('use keeps a flow from idling out, but not from its hard time-out', async () => {
    const { say, send, clock } = await start({ version });
    const flags = ['send_flow_rem'];
    await say(
      to(2, { priority: 2, idle_timeout: 5, hard_timeout: 8, flags }),
      to(3, { priority: 1, idle_timeout: 5, flags }),
    );
    await clock.advance(4000);
    await send();
    await clock.advance(3999);
    expect(await say()).toMatchObject([{ reason: 'idle_timeout', priority: 1, duration_sec: 5 }]);
    await clock.advance(1);
    expect(await say()).toMatchObject([{ reason: 'hard_timeout', priority: 2, packet_count: 1n }]);
  });

  test('actions rewrite headers', async () => {
    const { say, send, h2 } = await start({ version });
    const set = [
      Action.setField('vlan_vid', 9),
      Action.setField('ipv4_dst', '10.7.7.7'),
      Action.setField('udp_dst', 8),
    ];
    const match = { eth_type: EthType.IPV4, ip_proto: IpProto.UDP };
    await say(flow({ match, actions: [Action.pushVlan(), ...set, Action.output(2)] }));
    await send();
    expect(h2.received[0].layers()).toMatchObject({
      vlans: [{ vid: 9 }],
      ipv4: { dst: '10.7.7.7' },
      udp: { dstPort: 8 },
    });
  });

  test('a long reply comes in parts', async () => {
    const { say, read } = await start({ version });
    const actions = Array(60).fill(Action.output(2));
    await say(...Array.from({ length: 300 }, (_, priority) => flow({ priority, actions })));
    expect(await read('flow')).toHaveLength(300);
  });

  test('a port-mod takes a port down', async () => {
    const { say, send, target } = await start({ version });
    const down = { type: 'port_mod', ...target.ports()[1], config: ['port_down'], mask: ['port_down'] };
    expect(await say(to(Port.FLOOD), down)).toMatchObject([{ desc: { port_no: 2, state: ['link_down'] } }]);
    expect(await send()).toEqual(['h3']);
  });

  test('bad messages get errors, and a lost connection is dialled again with the flows kept', async () => {
    const { errors, socket, server, target } = await start({ version, unsupported: ['table'] });
    const wire = version === '1.0' ? 1 : 4;
    const bad = [Buffer.of(wire, 99, 0, 8, 0, 0, 0, 1), Buffer.of(wire, 14, 0, 8, 0, 0, 0, 1)];
    expect(await errors(...bad, to(0), { type: 'multipart_request', kind: 'table' }, to(2))).toEqual([
      'bad_request bad_type',
      'bad_request bad_len',
      'bad_action bad_out_port',
      'bad_request bad_multipart',
    ]);
    socket.destroy();
    await once(server, 'connection');
    expect(target.flows()).toHaveLength(1);
  });
});

test('metadata and the action set pass between tables, and a packet-in names its flow', async () => {
  const { say, send } = await start();
  const onward = [
    Instruction.gotoTable(3),
    Instruction.writeMetadata(5n),
    Instruction.writeActions(Action.output(2)),
  ];
  await say(flow({ instructions: onward }));
  expect(await send()).toEqual([]);
  await say(to(Port.CONTROLLER, { table_id: 3, cookie: 77n, match: { metadata: { value: 1n, mask: 1n } } }));
  expect(await send()).toEqual(['h2']);
  expect(await say()).toMatchObject([
    { reason: 'action', table_id: 3, cookie: 77n, match: { metadata: 5n } },
  ]);
});

test('groups copy, spread and fail over, and take their flows with them', async () => {
  const { say, send, read, errors, h2, target } = await start();
  const buckets = [2, 3].map((port) => ({ weight: 1, watch_port: port, actions: [Action.output(port)] }));
  const use = (id) => say(flow({ actions: [Action.group(id)] }));
  await say(group(1, 'all', buckets), group(2, 'select', buckets), group(3, 'ff', buckets));
  await use(1);
  expect(await send()).toEqual(['h2', 'h3']);
  await use(2);
  expect([await send(h2.ip, 1), await send(h2.ip, 2)].sort()).toEqual([['h2'], ['h3']]);
  await use(3);
  expect(await send()).toEqual(['h2']);
  h2.unplug();
  expect(await send()).toEqual(['h3']);
  await say();
  expect(await read('group', { group_id: 3 })).toMatchObject([{ ref_count: 1, packet_count: 2n }]);
  const circle = { ...group(1, 'all', [{ actions: [Action.group(1)] }]), command: 'modify' };
  expect(await errors(group(1, 'all', []), circle)).toEqual([
    'group_mod_failed group_exists',
    'group_mod_failed loop',
  ]);
  await say({ type: 'group_mod', command: 'delete', group_id: 3 });
  expect(target.flows()).toEqual([]);
});

test('a meter drops what exceeds its rate', async () => {
  const { say, send, read, clock } = await start();
  const meter = {
    type: 'meter_mod',
    command: 'add',
    meter_id: 1,
    flags: ['pktps'],
    bands: [{ type: 'drop', rate: 2 }],
  };
  await say(meter, to(2, { instructions: [Instruction.meter(1)] }));
  expect([await send(), await send(), await send()]).toEqual([['h2'], ['h2'], []]);
  await clock.advance(500);
  expect(await send()).toEqual(['h2']);
  expect(await read('meter')).toMatchObject([{ flow_count: 1, band_stats: [{ packet_band_count: 1n }] }]);
});

test('a new master makes the old one a slave, whose stale generation is refused', async () => {
  const first = await start();
  const second = await attachController(first.target);
  const master = (generation_id) => ({ type: 'role_request', role: 'master', generation_id });
  await first.say(master(2n ** 64n - 1n), to(Port.CONTROLLER));
  expect(await second.say(master(0n))).toMatchObject([{ role: 'master', generation_id: 0n }]);
  await first.send();
  expect(await first.errors(to(2), master(2n ** 64n - 1n))).toEqual([
    'bad_request is_slave',
    'role_request_failed stale',
  ]);
  expect(await second.say()).toMatchObject([{ type: 'packet_in' }]);
  expect(first.target.controllers().map(({ role }) => role)).toEqual(['slave', 'master']);
});

test('a restricted pipeline is reported and enforced', async () => {
  const hardware = {
    id: 100,
    maxEntries: 1,
    match: ['eth_type', 'ipv4_dst'],
    masks: [],
    required: ['eth_type'],
    instructions: ['apply_actions', 'goto_table'],
    actions: ['output', 'set_field'],
    setFields: ['eth_dst'],
    next: [],
  };
  const entry = {
    id: 0,
    readOnly: true,
    flows: [{ priority: 0, instructions: [Instruction.gotoTable(100)] }],
  };
  const { errors, read, send } = await start({ tables: [entry, hardware], description: { hw_desc: 'X-24' } });
  const fitting = (more) => to(2, { table_id: 100, match: subnet('10.0.0.2'), ...more });
  for (const [draft, error] of [
    [to(2), 'flow_mod_failed eperm'],
    [fitting({ table_id: 1 }), 'flow_mod_failed bad_table_id'],
    [fitting({ match: { in_port: 1 } }), 'bad_match bad_field'],
    [fitting({ match: subnet('10.0.0.0/8') }), 'bad_match bad_mask'],
    [fitting({ match: {} }), 'bad_match bad_wildcards'],
    [fitting({ instructions: [Instruction.clearActions()] }), 'bad_instruction unsup_inst'],
    [fitting({ instructions: [Instruction.gotoTable(200)] }), 'bad_instruction bad_table_id'],
    [fitting({ actions: [Action.popVlan()] }), 'bad_action bad_type'],
    [fitting({ actions: [Action.setField('ip_dscp', 1)] }), 'bad_action bad_set_type'],
  ])
    expect(await errors(draft)).toEqual([error]);
  const wipe = flow({ command: 'delete', table_id: 0xff });
  expect(await errors(wipe, fitting({}), fitting({ priority: 1 }))).toEqual(['flow_mod_failed table_full']);
  expect(await send()).toEqual(['h2']);
  expect(await read('desc')).toMatchObject([{ hw_desc: 'X-24' }]);
  expect((await read('table_features'))[1].properties).toContainEqual({
    type: 'wildcards',
    oxm_ids: [{ field: 'ipv4_dst', has_mask: false }],
  });
});
