import { readMac } from '@caravan/packet';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Action,
  DecodeError,
  decode,
  EncodeError,
  encode,
  FlowStencil,
  NO_BUFFER,
  PacketInView,
  Port,
  WHOLE_PACKET,
  type WireTarget,
} from '../src/index.ts';

const port = fc.oneof(fc.integer({ min: 1, max: 0xfeff }), fc.constantFrom(Port.LOCAL, Port.CONTROLLER));
const word = fc.integer({ min: 0, max: 0xffffffff });
const packetIns = (minLength: number) =>
  fc.record({
    type: fc.constant('packet_in'),
    version: fc.constantFrom('1.0', '1.3'),
    xid: word,
    buffer_id: fc.oneof(word, fc.constant(NO_BUFFER)),
    reason: fc.constantFrom('no_match', 'action'),
    match: fc.record({ in_port: port }),
    data: fc.uint8Array({ minLength, maxLength: 400, size: 'max' }),
  });

const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** With other bytes on both sides, as in a real read. */
function read(bytes: Buffer, version) {
  const chunk = Buffer.concat([Buffer.alloc(3, 0xee), bytes, Buffer.alloc(64, 0xee)]);
  return new PacketInView(viewOf(chunk), 3, 3 + bytes.length, version);
}

function written(write: (target: WireTarget, offset: number) => number) {
  const target = Buffer.alloc(1024, 0xaa);
  const end = write({ bytes: target, view: viewOf(target) }, 5);
  expect([...target.subarray(0, 5), ...target.subarray(end)].every((byte) => byte === 0xaa)).toBe(true);
  return target.subarray(5, end).toString('hex');
}

describe('PacketInView', () => {
  test('reads what was encoded', () => {
    fc.assert(
      fc.property(packetIns(0), (message) => {
        const packet = read(encode(message), message.version);
        const data = Buffer.from(message.data);
        const whole = data.length >= 14;
        expect([packet.xid, packet.bufferId, packet.inPort, packet.reason]).toEqual([
          message.xid,
          message.buffer_id,
          message.match.in_port,
          message.reason,
        ]);
        expect(Buffer.from(packet.data)).toEqual(data);
        expect(packet.destinationKey).toBe(whole ? data.readUIntBE(0, 6) : -1);
        expect(packet.sourceKey).toBe(whole ? data.readUIntBE(6, 6) : -1);
        expect(packet.isMulticast).toBe(whole && data[0] % 2 === 1);
      }),
    );
  });

  test('finds in_port behind other fields', () => {
    const match = '0001 0018 80000408 0000000000000009 80000004 00000007';
    const bytes = Buffer.from(`040a0033 ${'00'.repeat(20)} ${match} 0000 ab`.replaceAll(' ', ''), 'hex');
    const packet = read(bytes, '1.3');
    expect([packet.inPort, [...packet.data]]).toEqual([7, [0xab]]);
    expect(decode(bytes).match).toEqual({ metadata: 9n, in_port: 7 });
  });

  test('stays inside a damaged message, or refuses it', () => {
    const damage = fc.array(fc.tuple(fc.integer({ min: 8, max: 41 }), fc.nat(255)), { maxLength: 4 });
    fc.assert(
      fc.property(packetIns(0), damage, fc.integer({ min: 8, max: 70 }), (message, changes, length) => {
        const bytes = encode(message).subarray(0, length);
        for (const [at, byte] of changes) bytes[at] = byte;
        let packet: PacketInView;
        try {
          packet = new PacketInView(viewOf(bytes), 0, bytes.length, message.version);
        } catch (error) {
          expect(error).toBeInstanceOf(DecodeError);
          return;
        }
        expect(packet.dataStart + packet.data.length).toBe(bytes.length);
      }),
      { numRuns: 1000 },
    );
  });

  test('writes the same packet-out as the codec', () => {
    fc.assert(
      fc.property(packetIns(0), port, ({ match, ...message }, out) => {
        const packet = read(encode({ ...message, match }), message.version);
        const expected = encode({
          type: 'packet_out',
          version: message.version,
          xid: message.xid,
          buffer_id: message.buffer_id,
          in_port: match.in_port,
          actions: [Action.output(out, WHOLE_PACKET)],
          data: message.buffer_id === NO_BUFFER ? message.data : undefined,
        });
        expect(written((target, at) => packet.writePacketOut(target, at, out))).toBe(
          expected.toString('hex'),
        );
        expect(packet.packetOutLength).toBe(expected.length);
      }),
    );
  });

  test.each([-1, 1.5, 0x10000, 2 ** 32, undefined, '2'])('refuses the port %s on 1.0', (out) => {
    const packet = read(encode({ type: 'packet_in', version: '1.0', match: { in_port: 1 } }), '1.0');
    expect(() => written((target, at) => packet.writePacketOut(target, at, out))).toThrow(EncodeError);
  });
});

describe('FlowStencil', () => {
  test('writes the same flow-mod as the codec', () => {
    const fields = fc.shuffledSubarray(['in_port', 'eth_src', 'eth_dst']);
    const flows = fc.record({ priority: fc.nat(0xffff), cookie: fc.bigInt(0n, 2n ** 64n - 1n) });
    fc.assert(
      fc.property(packetIns(14), fields, flows, port, (message, names, flow, out) => {
        const { version, xid, buffer_id, data } = message;
        const values = { ...message.match, eth_dst: readMac(data, 0), eth_src: readMac(data, 6) };
        const match = Object.fromEntries(names.map((name) => [name, values[name]]));
        const actions = [Action.output(out, WHOLE_PACKET)];
        const expected = encode({ ...flow, type: 'flow_mod', version, xid, buffer_id, match, actions });

        const stencil = new FlowStencil(version, flow, names);
        const packet = read(encode(message), version);
        expect(written((target, at) => stencil.write(target, at, packet, out))).toBe(
          expected.toString('hex'),
        );
        expect(stencil.matchOf(packet)).toEqual(match);
      }),
    );
  });

  test('names the fields that it can copy', () => {
    expect(() => new FlowStencil('1.3', {}, ['ipv4_dst'])).toThrow('in_port, eth_src, eth_dst');
  });
});
