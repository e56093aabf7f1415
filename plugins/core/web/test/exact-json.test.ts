import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withoutLoss } from '../src/exact-json.ts';

test('integers that a double would round become strings, and nothing else does', () => {
  const text =
    '[9007199254740991, 9007199254740993, -18446744073709551615, 0.12345678901234567, "a 99999999999999999"]';
  expect(JSON.parse(withoutLoss(text))).toEqual([
    9007199254740991,
    '9007199254740993',
    '-18446744073709551615',
    0.12345678901234566,
    'a 99999999999999999',
  ]);
});

test('a key may repeat in other objects, but not in its own', () => {
  expect(() => withoutLoss('{"a": {"a": "a", "b": "}"}, "b": [{"a": 1}, {"a": 2}]}')).not.toThrow();
  expect(() => withoutLoss('{"a": {"b": 1}, "\\u0061" : 2}')).toThrow('the key "a" twice');
});

test('JSON without long integers is left as it is', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
      fc.pre(!/\d{16}/.test(text));
      expect(withoutLoss(text)).toBe(text);
    }),
  );
});
