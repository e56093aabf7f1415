import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FRAME_SAMPLES } from '../../../test/support/frame-samples.ts';
import { crc32c } from '../src/frame/checksums.ts';
import { buildFrame, Frame, frameProtocols, PacketError, PROTOCOLS, protocolMask } from '../src/index.ts';

const { ethernet, ipv4, udp } = FRAME_SAMPLES.qinq;
const layerOf = (frame, protocol) =>
  protocol === 'vlan' ? frame.vlans[0] : protocol === 'mpls' ? frame.mpls[0] : frame[protocol];

describe.each(Object.entries(FRAME_SAMPLES))('%s', (_, layers) => {
  const bytes = buildFrame(layers);

  test('reads as it was built, and builds again to the same bytes', () => {
    const frame = new Frame(bytes);
    expect(frame.layers()).toMatchObject(layers);
    expect([frame.cutOff, frame.malformed]).toEqual([false, false]);
    expect(buildFrame(frame.layers())).toEqual(bytes);
  });

  test('says so wherever it is cut off', () => {
    const whole = new Frame(bytes);
    // LLDP has no overall length, so a cut between its optional TLVs cannot be seen.
    const [lldpMandatory, arpEnd] = [14 + 9 + 5 + 4, 42];
    const end = whole.lldp || whole.bddp ? lldpMandatory : whole.arp ? arpEnd : bytes.length;
    const mplsEnd = whole.has('mpls') ? 22 : -1;
    for (let length = 0; length < end; length++) {
      const frame = new Frame(bytes.subarray(0, length));
      expect([length, frame.cutOff, frame.malformed]).toEqual([length, length !== mplsEnd, false]);
    }
  });

  test('when damaged, has exactly the layers that its mask names', () => {
    const edits = fc.array(fc.tuple(fc.nat(Math.min(bytes.length, 100) - 1), fc.nat(255)), { maxLength: 4 });
    fc.assert(
      fc.property(edits, fc.nat(bytes.length * 2), (changes, length) => {
        const damaged = Buffer.from(bytes.subarray(0, length));
        for (const [at, value] of changes) damaged[at] = value;
        const frame = new Frame(damaged);
        const readable = protocolMask(PROTOCOLS.filter((protocol) => layerOf(frame, protocol) !== undefined));
        expect(frame.protocols).toBe(readable);
        const surrounded = Buffer.concat([Buffer.alloc(3, 0x45), damaged, Buffer.alloc(64, 0x45)]);
        expect(frameProtocols(surrounded, 3, 3 + damaged.length)).toBe(readable);
      }),
      { numRuns: 300 },
    );
  });
});

test('known bytes', () => {
  expect(
    buildFrame({ ethernet, vlans: [{ vid: 5 }], ipv4, udp: { srcPort: 1, dstPort: 2 } }).toString('hex'),
  ).toBe(
    '020000000002 020000000001 81000005 0800 4500001c 00000000 401166cf 0a000001 0a000002 00010002 0008ebd8'
      .replaceAll(' ', '')
      .padEnd(120, '0'),
  );
  expect(crc32c(Buffer.from('123456789'))).toBe(0xe3069283);
});

test('the first 128 bytes of a long packet still give its headers', () => {
  const frame = new Frame(buildFrame({ ethernet, ipv4, udp, payload: Buffer.alloc(1000) }).subarray(0, 128));
  expect([frame.cutOff, frame.udp, frame.payload.length]).toEqual([true, udp, 86]);
});

test("Ethernet's padding is no payload", () => {
  expect(new Frame(buildFrame({ ethernet, ipv4, udp })).payload).toHaveLength(0);
});

test('only the first fragment has ports, and no fragment is cut off', () => {
  const start = buildFrame({ ethernet, ipv4, udp, payload: Buffer.alloc(100) }).subarray(34, 66);
  const fragment = (fields) =>
    new Frame(buildFrame({ ethernet, ipv4: { ...ipv4, protocol: 17, ...fields }, payload: start }));
  expect(fragment({ moreFragments: true })).toMatchObject({ udp, cutOff: false, malformed: false });
  expect(fragment({ fragmentOffset: 32 })).toMatchObject({ udp: undefined, cutOff: false, malformed: false });
  expect(fragment({})).toMatchObject({ cutOff: false, malformed: true });
});

test.each([
  [{}, 'give a type'],
  [{ udp }, 'needs ipv4 or ipv6'],
  [{ ipv4 }, 'give a protocol'],
  [{ ipv4, udp, tcp: udp }, 'cannot also have udp'],
  [{ ipv4, udp, vlans: [{ vid: 4096 }] }, 'vid must be a whole number from 0 to 4095'],
  [{ ipv4: { ...ipv4, dst: '::1' }, udp }, 'not an IPv4 address'],
  [{ ipv4, udp, payload: Buffer.alloc(65520) }, 'total length'],
  [{ ...FRAME_SAMPLES.arp, payload: Buffer.alloc(1) }, 'no payload'],
])('building refuses case %#', (layers, message) => {
  expect(() => buildFrame({ ethernet, ...layers })).toThrow(PacketError);
  expect(() => buildFrame({ ethernet, ...layers })).toThrow(message);
});
