import { Action, Alerts, component } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { ethernetFrame, portDescription } from '../../../../test/support/scripted-switch.ts';
import { A, B, outcomeOf, startRig, VERSIONS } from './rig.ts';

const MATCH = { in_port: 1, eth_type: 0x800, ipv4_dst: '192.0.2.0/24' };

/** The message with each 16-bit word after its header set to 0, then to 0xffff: so every length, at any depth. */
function* damaged(bytes: Buffer) {
  for (let at = 8; at + 2 <= bytes.length; at += 2) {
    for (const value of [0, 0xff]) yield Buffer.from(bytes).fill(value, at, at + 2);
  }
}

test.each(VERSIONS)(
  'on %s, a length of zero or past the end spoils only its message, at any depth',
  async (version) => {
    const rig = await startRig();
    const peer = await rig.connect({ version });
    rig.packets.direct(
      { altitude: 0, protocols: ['ethernet'] },
      (packet) => packet.message && packet.flood(),
    );
    const events = [
      { type: 'packet_in', match: { in_port: 1 }, data: ethernetFrame(A, B) },
      { type: 'flow_removed', match: MATCH },
      { type: 'port_status', reason: 'modify', desc: portDescription(1) },
    ];
    rig.flows.onFlow(() => {});
    for (const event of events) for (const bytes of damaged(peer.encode(event))) peer.socket.write(bytes);
    await peer.sync();

    const flow = { match: MATCH, actions: [Action.setField('eth_src', A), Action.output(2)] };
    const replies = [...damaged(peer.encode({ type: 'multipart_reply', kind: 'flow', body: [flow] }))];
    // Those that only claim to have more parts are the never-ending reply's business.
    const finished = replies.filter((bytes) => bytes[11] === 0);
    const queue = [...finished];
    peer.intercept = ({ type, xid }) => {
      if (type !== 'multipart_request') return false;
      const bytes = queue.shift();
      bytes.writeUInt32BE(xid, 4);
      peer.socket.write(bytes);
      return true;
    };
    const outcomes = await Promise.all(finished.map(() => outcomeOf(rig.controller.read(peer.dpid, 'flow'))));
    expect(new Set(outcomes.map((outcome) => outcome.code ?? 'read'))).toEqual(
      new Set(['read', 'switch-bad-reply']),
    );
    expect([peer.closed, rig.apps.get('test.probe').state]).toEqual([false, 'ACTIVE']);
  },
);

test('a message that claims more bytes than ever come ends only its connection', async () => {
  const rig = await startRig();
  const [peer, other] = [await rig.connect(), await rig.connect({ dpid: 2 })];
  peer.intercept = () => true;
  peer.socket.write(Buffer.from('040affff00000000', 'hex'));
  while (rig.controller.find(peer.dpid)) {
    await rig.advance(5000);
    await other.sync();
  }
  expect(rig.controller.datapaths().map(({ dpid }) => dpid)).toEqual([other.dpid]);
});

test('a reply that goes on for ever is cut off at its limit', async () => {
  const rig = await startRig();
  const peer = await rig.connect();
  const body = { experimenter: 1, exp_type: 1, data: Buffer.alloc(65_000) };
  peer.intercept = ({ kind, xid }) => {
    if (kind !== 'experimenter') return false;
    const part = peer.encode({ type: 'multipart_reply', kind, flags: ['more'], body }, xid);
    for (let count = 0; count < 520; count++) peer.socket.write(part);
    return true;
  };
  await expect(rig.controller.read(peer.dpid, 'experimenter', body)).rejects.toThrow('longer than');
  await rig.controller.confirm(peer.dpid, []);
});

test('a twin is reported in the same words each time, and the first switch never flaps', async () => {
  const raised = [];
  const alerts = component({
    name: 'main',
    provides: Alerts,
    activate: () => ({ topic() {}, raise: (alert) => raised.push(alert) }),
  });
  const rig = await startRig([{ id: 'test.alerts', components: [alerts] }]);
  const events = [];
  rig.controller.onDatapath(({ type }) => events.push(type));
  const first = await rig.connect();
  for (let attempt = 0; attempt < 2; attempt++) {
    const twin = rig.dial();
    await expect.poll(() => twin.closed).toBe(true);
    expect(twin.all('flow_mod')).toEqual([]);
  }
  expect(raised[0]).toMatchObject({
    severity: 'CRITICAL',
    subject: first.dpid,
    description: expect.stringContaining('same dpid'),
  });
  expect([raised, events]).toEqual([[raised[0], raised[0]], ['connected']]);
});
