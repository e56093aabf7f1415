import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFilter } from '../src/wiring/filter.ts';

const properties = { vendor: 'Hewlett Packard', ports: 48, chassis: true, tags: ['edge', 'a(b)*'] };

test.each([
  ['(vendor=Hewlett Packard)', true],
  ['(VENDOR=hewlett packard)', false],
  ['(Vendor~=hewlettpackard)', true],
  ['(vendor=H*t P*d)', true],
  ['(vendor=Hew*ewlett Packard)', false],
  ['(ports>=9)', true],
  ['(ports<=9)', false],
  ['(ports=)', false],
  ['(chassis=TRUE)', true],
  ['(tags=a\\(b\\)\\*)', true],
  ['(absent=*)', false],
  ['(constructor=*)', false],
  [' (& (ports=48) (| (tags=core) (!(tags=core))) ) ', true],
])('%s is %s', (filter, expected) => {
  expect(compileFilter(filter)(properties)).toBe(expected);
});

test('an escaped value matches itself and nothing longer', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (value) => {
      const filter = compileFilter(`(key=${value.replace(/[()*\\]/g, '\\$&')})`);
      return filter({ key: value }) && !filter({ key: `${value}x` });
    }),
  );
});

test('any text gives a filter or an error that says where', () => {
  const text = fc.string({ unit: fc.constantFrom(...'()&|!=<>~*\\ a', '(a=b)') });
  fc.assert(
    fc.property(text, (written) => {
      try {
        return typeof compileFilter(written)(properties) === 'boolean';
      } catch (error) {
        return error.code === 'bad-filter' && /at character \d+/.test(error.message);
      }
    }),
    { numRuns: 2000 },
  );
});
