import { Action, buildFrame, NO_BUFFER, Port } from '@caravan/sdk';
import { describe, expect, test } from 'vitest';
import learningSwitch from '../../../../examples/learning-switch/src/index.ts';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { A, B, startRig, VERSIONS } from './rig.ts';

const actionsOf = (flow) => flow.actions ?? flow.instructions[0].actions;

async function connected(version = '1.3') {
  const rig = await startRig();
  const peer = await rig.connect({ version });
  const deliver = (frame = ethernetFrame(A, B), bufferId = undefined) => {
    peer.packetIn(1, frame, bufferId);
    return peer.sync();
  };
  return { rig, peer, deliver, packets: rig.packets };
}

function codeOf(call) {
  try {
    call();
    return 'no error';
  } catch (error) {
    return error.code;
  }
}

test('listeners run by role and altitude, and outlast each other’s errors', async () => {
  const { packets, deliver } = await connected();
  const calls = [];
  packets.observe({ altitude: 9 }, (packet) => calls.push(`observer ${packet.outcome} ${packet.handledBy}`));
  packets.direct({ altitude: 1 }, (packet) => calls.push(codeOf(() => packet.flood())));
  packets.direct({ altitude: 2 }, (packet) => packet.block());
  packets.direct({ altitude: 3 }, () => calls.push('throws') && JSON.parse('{'));
  packets.direct({ altitude: 4 }, async () => calls.push('rejects') && JSON.parse('{'));
  packets.advise({ altitude: 0 }, (packet) => calls.push(codeOf(() => packet.flood())));
  packets.advise({ altitude: 5 }, () => calls.push('disposed')).dispose();
  await deliver();
  expect(calls).toEqual([
    'not-directing',
    'rejects',
    'throws',
    'packet-handled',
    'observer blocked test.probe.main',
  ]);
});

test('an altitude is an integer from 0 up, unique in its role', async () => {
  const { packets } = await startRig();
  packets.direct({ altitude: 5 }, () => {});
  packets.observe({ altitude: 5 }, () => {});
  expect(() => packets.direct({ altitude: 5 }, () => {})).toThrow('taken by test.probe.main');
  for (const altitude of [-1, 0.5, undefined]) {
    expect(codeOf(() => packets.direct({ altitude }, () => {}))).toBe('bad-altitude');
  }
});

test('a listener that names protocols sees only packets with one of them', async () => {
  const { packets, deliver } = await connected();
  const seen = [];
  packets.advise({ altitude: 1, protocols: ['arp', 'udp'] }, ({ frame }) => seen.push(frame.udp.dstPort));
  packets.advise({ altitude: 0, protocols: ['tcp'] }, () => seen.push('tcp'));
  await deliver();
  await deliver(
    buildFrame({
      ethernet: { src: A, dst: B },
      ipv4: { src: '10.0.0.1', dst: '10.0.0.2' },
      udp: { srcPort: 1, dstPort: 9 },
    }),
  );
  expect(seen).toEqual([9]);
});

test('hints keep their order, and a test packet needs no processing', async () => {
  const { packets, deliver } = await connected();
  const hints = [{ type: 'vlan', value: 4 }, { type: 'test-packet' }];
  const seen = [];
  packets.advise({ altitude: 0 }, (packet) => hints.map((hint) => packet.addHint(hint)));
  packets.direct({ altitude: 0 }, (packet) => seen.push(packet.hints, packet.requiresProcessing));
  await deliver();
  expect(seen).toEqual([hints, false]);
});

test('a packet that is kept shows its own data, and cannot be sent', async () => {
  const { packets, peer, deliver } = await connected();
  const kept = [];
  packets.direct({ altitude: 0 }, (packet) => kept.push(packet));
  const frames = [ethernetFrame(A, B), ethernetFrame(B, A, 90)];
  for (const frame of frames) await deliver(frame);
  expect(kept.map(({ data }) => Buffer.from(data))).toEqual(frames);
  expect(kept.map(({ message }) => message.data.length)).toEqual([60, 90]);
  expect(codeOf(() => kept[0].flood())).toBe('not-directing');
  await peer.sync();
  expect(peer.all('packet_out')).toEqual([]);
});

describe.each(VERSIONS)('OpenFlow %s', (version) => {
  test('added actions go into the packet-out and the flow', async () => {
    const { packets, peer, deliver } = await connected(version);
    const template = packets.flowTemplate({ match: ['eth_dst'], priority: 4 });
    packets.direct({ altitude: 1 }, (packet) => packet.addAction(Action.output(3)));
    packets.direct({ altitude: 0 }, (packet) => packet.forward(2, template));
    await deliver();
    const actions = [{ port: 3 }, { port: 2 }];
    expect(peer.all('packet_out')).toMatchObject([{ in_port: 1, actions }]);
    expect(peer.flows[1]).toMatchObject({ priority: 4, match: { eth_dst: B } });
    expect(actionsOf(peer.flows[1])).toMatchObject(actions);
  });

  test('a send that fails writes nothing, and leaves the packet to the next director', async () => {
    const { packets, peer, deliver } = await connected(version);
    const template = packets.flowTemplate({ match: ['eth_dst'] });
    packets.direct({ altitude: 1 }, (packet) => packet.forward(-1, template));
    packets.direct({ altitude: 0 }, (packet) => packet.send(Action.output(2)));
    await deliver(ethernetFrame(A, B), 77);
    expect(peer.all('packet_out')).toMatchObject([{ buffer_id: 77, actions: [{ port: 2 }] }]);
    expect(peer.flows).toHaveLength(1);
  });

  test('the learning switch floods, learns, and keeps switches apart', async () => {
    const rig = await startRig([{ id: 'example.learning-switch', components: [learningSwitch] }]);
    const peer = await rig.connect({ version });
    const other = await rig.connect({ version, dpid: 2 });
    peer.packetIn(1, ethernetFrame(A, B));
    peer.packetIn(2, ethernetFrame(B, A));
    peer.packetIn(1, ethernetFrame(A, B), 5);
    // Neither a forged group source nor a scrap of a frame may lead to a flow.
    peer.packetIn(3, ethernetFrame('ff:ff:ff:ff:ff:ff', '02:00:00:00:00:99'));
    peer.packetIn(1, ethernetFrame(A, 'ff:ff:ff:ff:ff:ff'));
    peer.packetIn(1, Buffer.alloc(9));
    await peer.sync();
    other.packetIn(2, ethernetFrame(B, A));
    await other.sync();

    const ports = ({ actions }) => actions[0].port;
    expect(peer.all('packet_out').map(ports)).toEqual([Port.FLOOD, 1, Port.FLOOD, Port.FLOOD, Port.FLOOD]);
    expect(Buffer.from(peer.all('packet_out')[1].data)).toEqual(ethernetFrame(B, A));
    expect(peer.flows.slice(1).map((flow) => [flow.match, actionsOf(flow)[0].port, flow.buffer_id])).toEqual([
      [{ in_port: 2, eth_src: B, eth_dst: A }, 1, NO_BUFFER],
      [{ in_port: 1, eth_src: A, eth_dst: B }, 2, 5],
    ]);
    expect(other.all('packet_out').map(ports)).toEqual([Port.FLOOD]);
  });
});

function burst(peer, count, length) {
  const one = peer.encode({ type: 'packet_in', match: { in_port: 1 }, data: ethernetFrame(A, B, length) });
  peer.socket.write(Buffer.alloc(one.length * count, one));
}

test('a switch that does not read is not read, and later gets every answer', async () => {
  const { rig, packets, peer } = await connected();
  const other = await rig.connect({ dpid: 2 });
  let seen = 0;
  packets.direct({ altitude: 0 }, (packet) => ++seen && packet.flood());
  peer.socket.pause();
  burst(peer, 4000, 9000);
  for (let turn = 0; turn < 1000; turn++) await other.sync();
  expect(seen).toBeGreaterThan(0);
  expect(seen).toBeLessThan(2000);
  peer.socket.resume();
  await peer.sync();
  expect(peer.all('packet_out')).toHaveLength(4000);
});

test('a flooding switch takes turns with the others', async () => {
  const { rig, packets, peer } = await connected();
  const other = await rig.connect({ dpid: 2 });
  const order = [];
  packets.observe({ altitude: 0 }, ({ datapath }) => {
    if (order.push(datapath.dpid) === 1) other.packetIn(1, ethernetFrame(A, B));
  });
  burst(peer, 50_000, 60);
  await peer.sync();
  expect(order).toHaveLength(50_001);
  // One read holds 642 of these; left alone, Node makes 32 in a row.
  expect(order.indexOf(other.dpid)).toBeLessThan(6 * 642);
});
