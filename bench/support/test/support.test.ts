import { expect, test } from 'vitest';
import { formatTargets } from '../report.ts';
import { interleave, median } from '../rounds.ts';

test('the median sorts by value', () => {
  expect(median([100, 9, 20])).toBe(20);
  expect(median([100, 9, 20, 30])).toBe(25);
});

test('each round starts with the next contender', async () => {
  let turn = 0;
  const turns = await interleave(3, ['a', 'b', 'c'], async () => turn++);
  expect(Object.fromEntries(turns)).toEqual({ a: [0, 5, 7], b: [1, 3, 8], c: [2, 4, 6] });
});

test.each([
  [{ value: 2, atLeast: 2 }, 'met'],
  [{ value: 1.9999, atLeast: 2 }, 'MISSED'],
  [{ value: 2, atMost: 2 }, 'met'],
  [{ value: 2.0001, atMost: 2 }, 'MISSED'],
  [{ value: Number.NaN, atMost: 2 }, 'MISSED'],
])('the target %o is %s', (bound, verdict) => {
  expect(
    formatTargets([{ name: 'speed', unit: 'x', ...bound }])
      .split(' ')
      .at(-1),
  ).toBe(verdict);
});
