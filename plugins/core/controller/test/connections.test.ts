import { createServer } from 'node:net';
import { encode } from '@caravan/sdk/openflow';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ethernetFrame, portDescription } from '../../../../test/support/scripted-switch.ts';
import { listen } from '../src/wire/listen.ts';
import { A, B, startRig, VERSIONS } from './rig.ts';

function hello(wire_version: number, versions?: number[]) {
  const elements = versions ? [{ type: 'versionbitmap', versions }] : [];
  return encode({ type: 'hello', version: '1.3', wire_version, elements });
}

describe.each(VERSIONS)('OpenFlow %s', (version) => {
  test('the handshake learns the switch, and adds only a table-miss flow', async () => {
    const rig = await startRig();
    const peer = await rig.connect({ version });
    const datapath = rig.controller.get('0x1');
    expect(datapath).toMatchObject({ dpid: peer.dpid, version, connected: true, bufferCount: 256 });
    expect(datapath.description.hw_desc).toBe('Scripted');
    expect([...datapath.ports.keys()]).toEqual([1, 2, 3]);
    expect(peer.all('set_config')).toMatchObject([{ miss_send_len: 0xffff }]);
    expect(peer.all('flow_mod')).toMatchObject([{ command: 'add', priority: 0, cookie: 0xffffn << 48n }]);
    expect(rig.harness.announcements).toEqual([`OpenFlow: 127.0.0.1:${rig.port}`]);
  });

  test('listeners hear of present switches, port changes and the end', async () => {
    const rig = await startRig();
    const peer = await rig.connect({ version });
    const events = [];
    rig.controller.onDatapath(({ type, port, previous }) =>
      events.push([type, port?.state, previous?.state]),
    );
    peer.send({ type: 'port_status', reason: 'add', desc: portDescription(9) });
    peer.send({ type: 'port_status', reason: 'modify', desc: portDescription(9, { state: ['link_down'] }) });
    peer.send({ type: 'port_status', reason: 'delete', desc: portDescription(1) });
    await peer.sync();
    const datapath = rig.controller.get(peer.dpid);
    expect([...datapath.ports.keys()]).toEqual([2, 3, 9]);
    peer.close();
    await expect.poll(() => datapath.connected).toBe(false);
    expect(events).toEqual([
      ['connected', undefined, undefined],
      ['port-added', [], undefined],
      ['port-changed', ['link_down'], []],
      ['port-removed', [], undefined],
      ['disconnected', undefined, undefined],
    ]);
    expect(rig.controller.datapaths()).toEqual([]);
  });

  test('events from the middle of the handshake follow the connected event', async () => {
    const rig = await startRig();
    const seen = [];
    rig.controller.onDatapath(({ type }) => seen.push(type));
    rig.packets.observe({ altitude: 0 }, (packet) => seen.push(packet.inPort));
    await rig.connect({
      version,
      intercept({ type }, self) {
        if (type === 'features_request') self.packetIn(2, ethernetFrame(A, B));
        if (type === 'set_config') self.send({ type: 'port_status', desc: portDescription(8) });
      },
    });
    expect(seen).toEqual(['connected', 2, 'port-added']);
  });

  test('messages may be split anywhere', async () => {
    const rig = await startRig();
    const peer = await rig.connect({ version });
    // An answer to the controller would otherwise land between two parts of a message.
    peer.intercept = () => true;
    const seen = [];
    rig.packets.observe({ altitude: 0 }, ({ data }) => seen.push(data.length));
    const cuts = fc.array(fc.integer({ min: 1, max: 90 }), { maxLength: 12 });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(200), { maxLength: 6 }), cuts, async (lengths, sizes) => {
        const packets = lengths.map((n) => ({
          type: 'packet_in',
          match: { in_port: 1 },
          data: Buffer.alloc(n),
        }));
        let rest = Buffer.concat(packets.map((draft) => peer.encode(draft)));
        for (const size of [...sizes, Infinity]) {
          peer.socket.write(rest.subarray(0, size));
          rest = rest.subarray(size);
          await new Promise(setImmediate);
        }
        await peer.sync();
        expect(seen.splice(0)).toEqual(lengths);
      }),
      { numRuns: 40 },
    );
  });
});

test.each([
  [6, undefined, '1.3'],
  [6, [1, 4, 6], '1.3'],
  [6, [1, 6], '1.0'],
  [4, [1], '1.0'],
])('a hello of version %i with the bitmap %j gives %s', async (header, bitmap, version) => {
  const rig = await startRig();
  const peer = await rig.connect({ version, hello: hello(header, bitmap) });
  expect(rig.controller.get(peer.dpid).version).toBe(version);
});

test.each([
  [3, undefined],
  [2, undefined],
  [6, [5, 6]],
])('a hello of version %i with the bitmap %j is refused', async (header, bitmap) => {
  const peer = (await startRig()).dial({ hello: hello(header, bitmap) });
  await expect.poll(() => peer.closed).toBe(true);
  expect(peer.all('error')).toMatchObject([{ error_type: 'hello_failed', code: 'incompatible' }]);
});

test.each([
  ['a length of zero', '040a000000000000'],
  ['another version', '0102000800000000'],
])('%s ends only that connection', async (_, hex) => {
  const rig = await startRig();
  const [bad, good] = [await rig.connect(), await rig.connect({ dpid: 2 })];
  bad.socket.write(Buffer.from(hex, 'hex'));
  await expect.poll(() => bad.closed).toBe(true);
  await good.sync();
  expect(rig.controller.datapaths().map(({ dpid }) => dpid)).toEqual([good.dpid]);
});

test('malformed messages are skipped', async () => {
  const rig = await startRig();
  const peer = await rig.connect();
  peer.socket.write(Buffer.from('040a000800000000' + '040c000800000000' + '04fe000800000000', 'hex'));
  await peer.sync();
  expect(rig.controller.get(peer.dpid).connected).toBe(true);
});

test('a switch that refuses to describe itself still connects', async () => {
  const rig = await startRig();
  const peer = await rig.connect({
    intercept({ kind, xid }, self) {
      if (kind === 'desc') self.send({ type: 'error', error_type: 'bad_request', code: 'bad_type' }, xid);
      return kind === 'desc';
    },
  });
  expect(rig.controller.get(peer.dpid).description.mfr_desc).toBe('');
});

test.each([
  ['says nothing', { hello: false }, 1],
  ['stops after its hello', { intercept: () => true }, 2],
])('a peer that %s is dropped', async (_, script, messages) => {
  const rig = await startRig();
  const peer = rig.dial(script);
  await expect.poll(() => peer.received.length).toBe(messages);
  await rig.advance(10_500);
  await expect.poll(() => peer.closed).toBe(true);
});

test('echoes keep a quiet switch, and find a dead one', async () => {
  const rig = await startRig();
  const quiet = await rig.connect();
  const dead = await rig.connect({ dpid: 2, intercept: ({ type }) => type === 'echo_request' });
  for (let round = 1; round <= 6; round++) {
    expect(rig.controller.find(dead.dpid)).toBeDefined();
    await rig.advance(5500);
    await expect.poll(() => quiet.all('echo_request').length).toBe(round);
    await quiet.sync();
  }
  await expect.poll(() => dead.closed).toBe(true);
  expect(dead.all('echo_request')).toHaveLength(5);
  expect(quiet.closed).toBe(false);
});

test('a changed setting applies at once, and disconnects nobody', async () => {
  const rig = await startRig();
  const peer = await rig.connect();
  await rig.harness.configurations.update('caravan.controller.core', { 'idle.max': 200 }, async () => {});
  await rig.advance(500);
  await peer.sync();
  expect(peer.all('echo_request')).not.toEqual([]);
});

test('a twin does not displace a live switch', async () => {
  const rig = await startRig();
  const first = await rig.connect();
  const datapath = rig.controller.get(first.dpid);
  const twin = rig.dial();
  await expect.poll(() => twin.closed).toBe(true);
  expect(twin.all('flow_mod')).toEqual([]);
  expect(rig.controller.get(first.dpid)).toBe(datapath);
});

test('a switch that reconnects takes over from its dead socket', async () => {
  const rig = await startRig();
  const old = await rig.connect({ intercept: ({ type }) => type === 'echo_request' });
  const events = [];
  rig.controller.onDatapath(({ type }) => events.push(type));
  const fresh = rig.dial();
  await expect.poll(() => old.all('echo_request').length).toBe(1);
  await rig.advance(2500);
  await expect.poll(() => events).toEqual(['connected', 'disconnected', 'connected']);
  expect(rig.controller.get(fresh.dpid).remote.port).toBe(fresh.socket.localPort);
});

test('a taken port gives one line that names the port and the flag', async () => {
  const holder = createServer();
  await new Promise((resolve) => holder.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void holder.close());
  const { port } = holder.address();
  await expect(
    listen({ address: '127.0.0.1', port }, () => {}, { scope: { defer: onTestFinished }, log: console }),
  ).rejects.toMatchObject({
    code: 'port-in-use',
    message: expect.stringMatching(new RegExp(`^OpenFlow port ${port} .*--openflow-port.$`)),
  });
});
