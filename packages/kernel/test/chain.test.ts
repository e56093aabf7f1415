import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Chain } from '../src/util/chain.ts';

test('it holds what a set would, in the same order', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat(4)), { maxLength: 40 }), (steps) => {
      const items = [0, 1, 2, 3, 4].map((id) => ({ id, older: undefined, newer: undefined }));
      const [chain, model] = [new Chain(), new Set()];
      for (const [adds, id] of steps) {
        if (!adds) expect(chain.delete(items[id])).toBe(model.delete(id));
        else if (!model.has(id)) {
          chain.add(items[id]);
          model.add(id);
        }
        expect(chain.oldestFirst().map((item) => item.id)).toEqual([...model]);
        expect(items.map((item) => chain.has(item))).toEqual(items.map((item) => model.has(item.id)));
      }
    }),
  );
});
