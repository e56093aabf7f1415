import { Frame, LLDP_MULTICAST_MAC, parseDpid } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readProbe, writeProbe } from '../src/probe-codec.ts';

const KEY = Buffer.alloc(32, 7);
const NOW = Date.UTC(2030, 0, 1);
const MAC = '02:00:00:00:00:09';
const probes = fc.record(
  {
    from: fc.record({
      dpid: fc.bigInt(0n, 2n ** 64n - 1n).map(parseDpid),
      port: fc.integer({ min: 1, max: 0xffffff00 }),
    }),
    type: fc.constantFrom('direct', 'multi-hop'),
  },
  { noNullPrototype: true },
);

test('a probe is BDDP that names its switch and port', () => {
  const from = { dpid: 'ff:fe:01:02:03:04:05:06', port: 24 };
  const frame = new Frame(writeProbe({ from, type: 'direct' }, MAC, KEY, NOW));
  expect(frame.ethernet).toEqual({ src: MAC, dst: LLDP_MULTICAST_MAC, type: 0x8999 });
  expect(frame.bddp).toMatchObject({
    chassisId: { id: '01:02:03:04:05:06' },
    portId: { id: '0000000024' },
    ttl: 120,
  });
  expect(Buffer.from(frame.bddp.organizations[0].data).toString('hex')).toBe('fffe010203040506');
});

test('it is read back only with its key, and only while it is fresh', () => {
  fc.assert(
    fc.property(probes, (probe) => {
      const frame = new Frame(writeProbe(probe, MAC, KEY, NOW));
      expect(readProbe(frame, KEY, NOW + 9000)).toEqual(probe);
      expect(readProbe(frame, KEY, NOW + 11_000)).toBeUndefined();
      expect(readProbe(frame, Buffer.alloc(32, 8), NOW)).toBeUndefined();
    }),
  );
});

test('no damage makes it say something else', () => {
  fc.assert(
    fc.property(
      probes,
      fc.nat(),
      fc.integer({ min: 1, max: 255 }),
      fc.nat(200),
      (probe, at, bits, length) => {
        const bytes = writeProbe(probe, MAC, KEY, NOW);
        bytes[at % bytes.length] ^= bits;
        expect(readProbe(new Frame(bytes.subarray(0, length)), KEY, NOW) ?? probe).toEqual(probe);
      },
    ),
    { numRuns: 1000 },
  );
});
