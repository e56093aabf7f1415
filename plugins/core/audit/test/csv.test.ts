import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvLine } from '../src/csv.ts';

test('a cell that a spreadsheet would run is made text', () => {
  expect(csvLine(['=A1', ' +1', 'a;@b', 'a-b', 'say "hi"'])).toBe(
    `"'=A1","' +1","a;'@b","a-b","say ""hi"""\r\n`,
  );
});

test('cells read back whole, apart from added apostrophes, and none starts a formula', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'=+-@",; \t\r\na') });
  fc.assert(
    fc.property(fc.array(cell, { minLength: 1 }), (cells) => {
      const read = [...csvLine(cells).matchAll(/"((?:[^"]|"")*)"(?:,|\r\n$)/gy)].map(([, text]) =>
        text.replaceAll('""', '"'),
      );
      expect(read.map((text) => text.replaceAll("'", ''))).toEqual(cells);
      for (const text of read) expect(text).not.toMatch(/(^|;)\s*[=+\-@]/);
    }),
  );
});
