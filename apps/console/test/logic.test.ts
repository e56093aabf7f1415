import fc from 'fast-check';
import { expect, it } from 'vitest';
import { eventParser } from '../src/core/event-parser.ts';
import { href, parseHash } from '../src/core/place.ts';
import { translator } from '../src/extensions/texts.ts';
import { exampleOf, outlineOf } from '../src/views/api/document.ts';
import { readField } from '../src/widgets/field-values.ts';
import { filterRows, sortRows } from '../src/widgets/table-rows.ts';

it('keeps any place through a URL', () => {
  const part = fc.string({ unit: 'grapheme' });
  fc.assert(
    fc.property(part, part, part, (view, ctx, sub) => {
      expect(parseHash(new URL(href(view, ctx, sub), 'https://localhost').hash)).toEqual({ view, ctx, sub });
    }),
  );
  expect(parseHash('#apps,100%')).toEqual({ view: 'apps', ctx: '100%', sub: '' });
});

it('reads the same events however the stream is cut', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: 'binary' })), fc.integer({ min: 1, max: 40 }), (values, size) => {
      const text = values
        .map((value) => `id: 1\nevent: apps\ndata: ${JSON.stringify({ value })}\n\n`)
        .join('');
      const parse = eventParser();
      const pieces = text.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
      expect(pieces.flatMap((piece) => parse(piece)).map(({ data }) => data)).toEqual(
        values.map((value) => ({ value })),
      );
    }),
  );
});

it('falls back from a region to its language, to English and to the key', () => {
  const text = translator(
    { 'pt-BR': { a: 'BR' }, pt: { a: 'pt', b: 'pt' }, en: { b: 'en', c: '{n} of {m}' } },
    ['pt-br'],
  );
  expect([text('a'), text('b'), text('c', { n: '$&' }), text('constructor')]).toEqual([
    'BR',
    'pt',
    '$& of {m}',
    'constructor',
  ]);
});

it('reads fields by their schema', () => {
  expect(readField({ type: 'integer' }, ' 0 ', true)).toBe(0);
  expect(readField({ type: 'number' }, ' ', false)).toBeUndefined();
  expect(readField({ type: 'boolean' }, '', true)).toBe(false);
  expect(readField({ anyOf: [{ const: 1 }, { const: 2 }] }, '2', true)).toBe(2);
  expect(readField({ type: 'array' }, '["a"]', true)).toEqual(['a']);
  expect(() => readField({ type: 'integer' }, '1.5', true)).toThrow('whole number');
  expect(() => readField({ type: 'number', maximum: 3 }, '4', true)).toThrow('3 or less');
  expect(() => readField({}, '', true)).toThrow('Fill this in');
});

it('sorts numbers in names by value, and filters by every word', () => {
  const rows = ['s10', undefined, 's2'];
  expect(sortRows(rows, (row) => row, 1)).toEqual(['s2', 's10', undefined]);
  expect(sortRows(rows, (row) => row, -1)).toEqual(['s10', 's2', undefined]);
  expect(filterRows(rows, [(row) => row, () => 'Up'], 'up S1')).toEqual(['s10']);
});

it('describes a recursive schema', () => {
  const Cause = { $ref: '#/components/schemas/Cause' };
  const named = {
    Cause: {
      type: 'object',
      required: ['code'],
      properties: { code: { enum: ['a'] }, because: { type: 'array', items: Cause } },
    },
  };
  expect(outlineOf(Cause, named)).toBe('Cause {\n  code: "a"\n  because?: [Cause]\n}');
  expect(exampleOf(Cause, named)).toEqual({ code: 'a' });
});
