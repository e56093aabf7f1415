import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RouteTable } from '../src/route-table.ts';

const entry = (path, method = 'GET') => ({ method, path, ownerId: 'app.routes' });
const tableOf = (...entries) => {
  const table = new RouteTable();
  for (const each of entries) table.add(each);
  return table;
};

test('prefers a literal to a parameter to a wildcard, and backs out of dead ends', () => {
  const table = tableOf(
    entry('/*'),
    entry('/a/:id/x'),
    entry('/a/b'),
    entry('/a/:name'),
    entry('/a/c', 'PUT'),
  );
  expect(table.find('GET', '/a/b').entry.path).toBe('/a/b');
  expect(table.find('GET', '/a/b/x/').params).toEqual({ id: 'b' });
  expect(table.find('GET', '/a/c').params).toEqual({ name: 'c' });
  expect(table.find('GET', '/a/:').params).toEqual({ name: ':' });
  expect(table.find('HEAD', '/a/b/y%20z').params).toEqual({ '*': 'a/b/y z' });
  expect(table.find('GET', '/').params).toEqual({ '*': '' });
  expect(table.methodsAt('/a/c')).toEqual(['GET', 'HEAD', 'PUT']);
});

test('names the owner of a taken route', () => {
  expect(() => tableOf(entry('/a/:x'), entry('/a/:y/'))).toThrow('already served by app.routes');
});

test.each(['', 'a', '/a/*/b', '/a//b', '/a/{id}', '/a?b'])('refuses the path "%s"', (path) => {
  expect(() => tableOf(entry(path))).toThrow('not a route path');
});

test('any text comes back from a parameter', () => {
  const table = tableOf(entry('/a/:value/b'));
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (value) => {
      expect(table.find('GET', `/a/${encodeURIComponent(value)}/b`).params).toEqual({ value });
    }),
  );
});

test('a table with routes removed answers like one that never had them', () => {
  const path = (...words) =>
    fc.array(fc.constantFrom(...words), { maxLength: 3 }).map((s) => `/${s.join('/')}`);
  const routes = fc.uniqueArray(fc.tuple(path('a', 'b', ':p'), fc.boolean()), { selector: ([text]) => text });
  fc.assert(
    fc.property(routes, path('a', 'b', 'c'), (all, asked) => {
      const table = new RouteTable();
      const removers = all.map(([text, stays]) => [table.add(entry(text)), stays]);
      for (const [remove, stays] of removers) if (!stays) remove();
      const fresh = tableOf(...all.filter(([, stays]) => stays).map(([text]) => entry(text)));
      expect(table.find('GET', asked)).toEqual(fresh.find('GET', asked));
      expect(table.list()).toEqual(fresh.list());
    }),
  );
});
