import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonSplitter } from '../src/json-splitter.ts';

test('objects come out whole, wherever the stream is cut', () => {
  const tricky = fc.string({ unit: fc.constantFrom('{', '}', '"', '\\', 'a') });
  const objects = fc.array(fc.dictionary(tricky, fc.oneof(tricky, fc.jsonValue())), { maxLength: 4 });
  fc.assert(
    fc.property(objects, fc.integer({ min: 1, max: 9 }), (values, size) => {
      const texts = values.map((value) => JSON.stringify(value));
      const splitter = new JsonSplitter();
      const parts = texts.join('').match(new RegExp(`.{1,${size}}`, 'gs')) ?? [];
      expect(parts.flatMap((part) => splitter.push(part))).toEqual(texts);
    }),
  );
});

test('another protocol is refused', () => {
  expect(() => new JsonSplitter().push('SSH-2.0')).toThrow('does not speak JSON-RPC');
});
