import { CaravanError } from '@caravan/sdk';
import type { Validator } from './validator.ts';

type Query = Record<string, unknown>;

/**
 * Reads the declared parameters, as existing clients write them too: a value in double quotes, `?typeUDP`
 * without its `=`, and a second `?` in place of `&`.
 */
export function parseQuery(text: string, names: readonly string[]): Query {
  const mended = text.replace(/\?(\w+)=/g, (all, name: string) => (names.includes(name) ? `&${name}=` : all));
  const pairs = mended.split('&').map((pair) => {
    if (pair.includes('=') || names.includes(pair)) return pair;
    const name = names.find((each) => pair.startsWith(each) && /^[A-Z]+$/.test(pair.slice(each.length)));
    return name ? `${name}=${pair.slice(name.length)}` : pair;
  });
  const given = new URLSearchParams(pairs.join('&'));
  const query: Query = {};
  for (const name of names) {
    const values = given.getAll(name).map((value) => value.replace(/^"(.*)"$/s, '$1'));
    if (values.length > 0) query[name] = values.length === 1 ? values[0] : values;
  }
  return query;
}

/** Converts the values to their declared types, in place. */
export function checkQuery(query: Query, validate: Validator): Query {
  // Twice, because Ajv does not check what it has just converted, and "Infinity" converts to a number.
  const problem = validate(query) ?? validate(query);
  if (problem) throw new CaravanError('invalid', 'bad-query', `Invalid query: ${problem}.`);
  return query;
}
