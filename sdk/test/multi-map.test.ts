import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MultiMap } from '../src/multi-map.ts';

test('it behaves as a map of sets, whatever the values are', () => {
  const value = fc.constantFrom(undefined, Number.NaN, 0, 'a', new Set(['a']), {});
  const step = fc.tuple(fc.constantFrom('add', 'delete'), fc.nat(1), value);
  fc.assert(
    fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
      const [map, model] = [new MultiMap(), [new Set(), new Set()]];
      for (const [change, key, item] of steps) {
        map[change](key, item);
        model[key][change](item);
        expect([map.get(key), map.count(key)]).toEqual([[...model[key]], model[key].size]);
      }
    }),
  );
});
