import { Action, Port } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { ethernetFrame, portDescription } from '../../../../test/support/scripted-switch.ts';
import { A, B, outcomeOf, startRig, VERSIONS } from './rig.ts';

async function connected(version = '1.3') {
  const rig = await startRig();
  const peer = await rig.connect({ version });
  return { rig, peer, controller: rig.controller, dpid: peer.dpid };
}

test.each(VERSIONS)('flows are added and removed, and packets sent, on %s', async (version) => {
  const { peer, controller, dpid } = await connected(version);
  const flow = { priority: 7, match: { eth_dst: A }, actions: [Action.output(2)] };
  await controller.addFlow(dpid, flow);
  expect((await controller.read(dpid, 'flow')).map(({ priority }) => priority)).toEqual([0, 7]);
  controller.sendPacket(dpid, ethernetFrame(A, B), [Action.output(3)]);
  await controller.removeFlow(dpid, flow);
  expect(peer.flows).toHaveLength(1);
  expect(peer.all('packet_out')).toMatchObject([{ in_port: Port.CONTROLLER, actions: [{ port: 3 }] }]);
});

test('replies are matched by xid, whatever their order', async () => {
  const { peer, controller, dpid } = await connected();
  peer.intercept = ({ type }) => type === 'echo_request';
  const replies = [1, 2, 3].map((n) =>
    controller.request(dpid, { type: 'echo_request', data: Buffer.of(n) }),
  );
  await expect.poll(() => peer.all('echo_request').length).toBe(3);
  for (const { xid, data } of peer.all('echo_request').reverse())
    peer.send({ type: 'echo_reply', data }, xid);
  expect((await Promise.all(replies)).map(({ data }) => data[0])).toEqual([1, 2, 3]);
});

test("a refused flow rejects with the switch's error", async () => {
  const { peer, controller, dpid } = await connected();
  const details = { error_type: 'flow_mod_failed', code: 'table_full' };
  peer.intercept = ({ priority, xid }) => {
    if (priority === 2) peer.send({ type: 'error', ...details }, xid);
  };
  const outcomes = await Promise.all(
    [1, 2, 3].map((priority) => outcomeOf(controller.addFlow(dpid, { priority }))),
  );
  expect(outcomes).toMatchObject([undefined, { code: 'switch-refused', details }, undefined]);
});

test('a batch with a message that cannot be encoded sends nothing', async () => {
  const { peer, controller, dpid } = await connected('1.0');
  const batch = [{ type: 'flow_mod' }, { type: 'flow_mod', actions: [Action.group(1)] }];
  await expect(controller.confirm(dpid, batch)).rejects.toThrow('Not supported before version 1.3');
  await peer.sync();
  expect(peer.flows).toHaveLength(1);
});

test('the parts of a reply are joined, and one that never ends times out', async () => {
  const { rig, peer, controller, dpid } = await connected();
  const part = (xid, port, flags) =>
    peer.send({ type: 'multipart_reply', kind: 'port_desc', flags, body: [portDescription(port)] }, xid);
  let lastFlags = [];
  peer.intercept = ({ kind, xid }) => {
    if (!kind) return false;
    part(xid, 1, ['more']);
    part(xid, 2, lastFlags);
    return true;
  };
  expect(await controller.read(dpid, 'port_desc')).toMatchObject([{ port_no: 1 }, { port_no: 2 }]);
  lastFlags = ['more'];
  const endless = outcomeOf(controller.read(dpid, 'port_desc'));
  await peer.sync();
  await rig.advance(10_500);
  expect(await endless).toMatchObject({ code: 'switch-timeout' });
});

test.each([
  [
    'of another kind',
    'switch-bad-reply',
    (peer, xid) => peer.send({ type: 'multipart_reply', kind: 'flow' }, xid),
  ],
  ['that never comes', 'switch-gone', (peer) => peer.close()],
])('a reply %s rejects with %s', async (_, code, misbehave) => {
  const { peer, controller, dpid } = await connected();
  peer.intercept = ({ xid }) => misbehave(peer, xid) ?? true;
  await expect(controller.read(dpid, 'desc')).rejects.toMatchObject({ code });
});

test('an unknown switch is named', async () => {
  const { controller } = await startRig();
  await expect(controller.addFlow('0x9', {})).rejects.toThrow('No such device: 0x9');
});

test('sending to a switch that does not read is refused, and loses nothing that was accepted', async () => {
  const { peer, controller, dpid } = await connected();
  peer.socket.pause();
  let accepted = 0;
  const flood = async () => {
    for (; accepted < 2000; accepted++) {
      controller.sendPacket(dpid, Buffer.alloc(60_000, accepted), []);
      await new Promise(setImmediate);
    }
  };
  await expect(flood()).rejects.toMatchObject({ code: 'switch-busy' });
  peer.socket.resume();
  await peer.sync();
  const intact = peer.all('packet_out').filter(({ data }, index) => Buffer.alloc(60_000, index).equals(data));
  expect(intact).toHaveLength(accepted);
});

test('a slow listener keeps its order, is told what it missed, and delays nobody', async () => {
  const { peer, controller } = await connected();
  const [slow, quick] = [[], []];
  let release: () => void;
  const gate = new Promise((resolve) => {
    release = resolve;
  });
  const onMissed = (count) => slow.push({ missed: count });
  controller.onMessage('flow_removed', ({ priority }) => slow.push(priority) && gate, { onMissed });
  controller.onMessage('flow_removed', ({ priority }) => quick.push(priority));
  for (let priority = 0; priority < 1100; priority++) peer.send({ type: 'flow_removed', priority });
  await peer.sync();
  expect([slow.length, quick.length]).toEqual([1, 1100]);
  release();
  await expect.poll(() => slow).toEqual([...quick.slice(0, 1025), { missed: 75 }]);
});

test("a listener's own error stops its app, but a switch's does not", async () => {
  const { rig, peer } = await connected();
  const [unlucky, buggy] = [await rig.install('test.unlucky'), await rig.install('test.buggy')];
  unlucky.controller.onDatapath(({ datapath }) => unlucky.controller.addFlow(datapath.dpid, {}));
  buggy.controller.onDatapath(({ type }) => type === 'disconnected' && JSON.parse('{'));
  peer.close();
  await expect.poll(() => rig.apps.get('test.buggy').state).toBe('DISABLED');
  expect(rig.apps.get('test.unlucky').state).toBe('ACTIVE');
});
