import fc from 'fast-check';
import { expect, test } from 'vitest';
import { portList, portsIn } from '../src/port-list.ts';
import { QBridgeVlans } from '../src/vlans.ts';

const STATIC = '1.3.6.1.2.1.17.7.1.4.3.1';

test('a port list has port 1 in its highest bit, and keeps any set of ports', () => {
  expect(portList([1, 8, 10], 3)).toEqual(Uint8Array.of(0x81, 0x40, 0));
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 300 })), fc.nat(8), (ports, bytes) => {
      expect(portsIn(portList(ports, bytes))).toEqual(ports.toSorted((a, b) => a - b));
    }),
  );
});

test('a VLAN is created, and takes over its untagged port, in one request', async () => {
  const columns = {
    [`${STATIC}.2`]: { 1: Uint8Array.of(0xc0) },
    [`${STATIC}.4`]: { 1: Uint8Array.of(0xc0) },
    '1.3.6.1.2.1.2.2.1.2': { 101: Buffer.from('A1'), 102: Buffer.from('A2') },
    '1.3.6.1.2.1.17.1.4.1.2': { 1: 101, 2: 102 },
  };
  const requests = [];
  const vlans = new QBridgeVlans({
    walk: async (oid) => new Map(Object.entries(columns[oid] ?? {})),
    set: async (writes) =>
      void requests.push(writes.map(({ oid, value }) => [oid.replace(STATIC, ''), value])),
  });
  await vlans.set({ id: 7, name: 'seven', tagged: ['A1'], untagged: ['A2'] });
  await vlans.remove(1);
  await vlans.remove(9);
  expect(requests).toEqual([
    [
      ['.5.7', 4],
      ['.1.7', 'seven'],
      ['.2.7', Uint8Array.of(0xc0)],
      ['.4.7', Uint8Array.of(0x40)],
      ['.2.1', Uint8Array.of(0x80)],
      ['.4.1', Uint8Array.of(0x80)],
      ['1.3.6.1.2.1.17.7.1.4.5.1.1.2', 7],
    ],
    [['.5.1', 6]],
  ]);
});
