import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MacTable } from '../src/index.ts';

test('behaves as a map that is emptied by a new key beyond its limit', () => {
  const key = fc.oneof(
    fc.nat(2 ** 48 - 1),
    fc.nat(40),
    fc.nat(40).map((high) => high * 2 ** 32),
  );
  const entries = fc.array(fc.tuple(key, fc.nat(0xffffffff)), { maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(entries, fc.integer({ min: 1, max: 300 }), (writes, limit) => {
      const table = new MacTable(limit);
      const model = new Map();
      for (const [mac, port] of writes) {
        if (!model.has(mac) && model.size >= limit) model.clear();
        model.set(mac, port);
        table.set(mac, port);
      }
      expect(writes.map(([mac]) => table.get(mac))).toEqual(writes.map(([mac]) => model.get(mac)));
      expect(table.size).toBe(model.size);
    }),
  );
});

test('learns nothing from a frame without addresses', () => {
  const table = new MacTable();
  table.set(-1, 3);
  expect([table.get(-1), table.size]).toEqual([undefined, 0]);
});
