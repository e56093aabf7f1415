import { frameProtocols, protocolMask } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { possibleProtocols } from '../src/packets/possible-protocols.ts';

/** An IPv4 packet whose payload would pass for DHCP. */
function packet(header, protocol, port) {
  const bytes = Buffer.alloc(400);
  const inner = 14 + (header & 0xf) * 4;
  bytes.set([0x08, 0, header, 0, 1, 130], 12);
  bytes[23] = protocol;
  bytes.set([0, 68, 0, port, 1, 44, 0, 0, 1, 1, 6, 0, 0x50], inner);
  bytes.writeUInt32BE(0x63825363, inner + 8 + 236);
  return bytes;
}
const glance = (bytes) => possibleProtocols(new DataView(bytes.buffer, bytes.byteOffset), 0, bytes.length);

test('a glance rules out no protocol that the frame has', () => {
  expect(frameProtocols(packet(0x46, 17, 67)) & protocolMask(['dhcp'])).not.toBe(0);
  expect(glance(packet(0x45, 17, 53))).toBe(protocolMask(['ethernet', 'ipv4', 'udp']));
  const frames = fc.tuple(
    fc.constantFrom(0x45, 0x46),
    fc.constantFrom(1, 6, 17, 58, 132),
    fc.integer({ min: 65, max: 70 }),
  );
  const damage = fc.array(fc.tuple(fc.nat(50), fc.nat(255)), { maxLength: 2 });
  fc.assert(
    fc.property(
      frames,
      damage,
      fc.option(fc.nat(60), { nil: undefined, freq: 2 }),
      (shape, changes, length) => {
        const bytes = packet(...shape);
        for (const [at, value] of changes) bytes[at] = value;
        const frame = bytes.subarray(0, length);
        expect(frameProtocols(frame) & ~glance(frame)).toBe(0);
      },
    ),
    { numRuns: 2000 },
  );
});
