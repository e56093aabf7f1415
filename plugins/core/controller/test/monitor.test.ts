import { Action } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { A, B, startRig } from './rig.ts';

test('statistics count every message and the fate of every packet', async () => {
  const rig = await startRig();
  const peer = await rig.connect();
  const template = rig.packets.flowTemplate({ match: ['in_port'] });
  rig.packets.direct({ altitude: 0 }, (packet) => {
    if (packet.inPort === 1) packet.forward(2, template);
    if (packet.inPort === 2) packet.block();
  });
  await peer.sync();
  await peer.sync();
  const before = rig.monitor.statistics();
  for (const port of [1, 2, 3, 3]) peer.packetIn(port, ethernetFrame(A, B, 100 * port));
  rig.controller.sendPacket(peer.dpid, ethernetFrame(A, B), [Action.output(1)]);
  await peer.sync();
  await rig.advance(100);
  expect(rig.monitor.statistics()).toEqual({
    durationMs: 100,
    messagesIn: before.messagesIn + 5,
    messagesOut: peer.received.length,
    packetIn: { packets: 4, bytes: 900 },
    packetOut: { packets: 2, bytes: 160 },
    blocked: { packets: 1, bytes: 200 },
    lost: { packets: 2, bytes: 600 },
    waiting: 0,
  });
});

test('listeners are timed on a sample of the packets, and their failures reach onError', async () => {
  const rig = await startRig();
  const peer = await rig.connect();
  const failed = [];
  const onError = (error, packet) => {
    failed.push([error.name, packet.inPort]);
    throw error;
  };
  rig.packets.observe({ altitude: 0, protocols: ['arp'] }, () => {});
  rig.packets.direct({ altitude: 7, onError }, (packet) => packet.inPort === 2 && packet.forward(-1));
  const one = peer.encode({ type: 'packet_in', match: { in_port: 1 }, data: ethernetFrame(A, B) });
  peer.packetIn(2, ethernetFrame(A, B));
  peer.socket.write(Buffer.alloc(one.length * 3000, one));
  await peer.sync();
  const [director, observer] = rig.monitor.sequencer();
  expect(director).toMatchObject({ component: 'test.probe.main', altitude: 7, samples: 10, failures: 1 });
  expect(director.totalNanos).toBeGreaterThan(0);
  expect(observer).toMatchObject({ role: 'observer', samples: 0, totalNanos: 0 });
  expect(failed).toEqual([['EncodeError', 2]]);
});

test('a trace is filtered, bounded, and ends when it is abandoned', async () => {
  const rig = await startRig();
  await rig.configure({ 'idle.max': 600_000 });
  const [peer, other] = [await rig.connect(), await rig.connect({ dpid: 2 })];
  rig.packets.direct({ altitude: 0 }, (packet) => packet.flood());
  const trace = rig.monitor.trace({ dpid: peer.dpid, types: ['packet_in', 'packet_out'], limit: 3 });
  for (const [port, from] of [other, peer, peer, peer].entries()) {
    from.packetIn(port, ethernetFrame(A, B));
    await from.sync();
  }
  const { messages, missed } = trace.take();
  const lines = messages.map(({ direction, message }) => [
    direction,
    message.in_port ?? message.match.in_port,
  ]);
  expect([lines, missed]).toEqual([
    [
      ['in', 1],
      ['out', 1],
      ['in', 2],
    ],
    3,
  ]);
  expect(trace.take()).toEqual({ messages: [], missed: 0 });

  expect(() => rig.monitor.trace({ limit: 10_001 })).toThrow('1 to 10000');
  expect(() => Array.from({ length: 8 }, () => rig.monitor.trace())).toThrow('8 traces');
  await rig.advance(60_000);
  expect([trace.active, rig.monitor.trace().active]).toEqual([false, true]);
});
