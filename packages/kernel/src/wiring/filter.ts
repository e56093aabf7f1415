import { CaravanError } from '../model/errors.ts';
import type { PropertyValue, ServiceProperties } from '../model/service.ts';

export type Filter = (properties: ServiceProperties) => boolean;
type Scalar = string | number | boolean;

const MAX_LENGTH = 4096;

/** Compiles an LDAP search filter as OSGi reads it: keys ignore case, and a list matches if an item does. */
export function compileFilter(text: string): Filter {
  let at = 0;
  const wrong = (expected: string): CaravanError =>
    new CaravanError(
      'invalid',
      'bad-filter',
      `The filter ${JSON.stringify(text.slice(0, 200))} needs ${expected} at character ${at + 1}. ` +
        'Write it like (&(vendor=hp)(ports>=24)).',
    );
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const found = pattern.exec(text.slice(at));
    at += found?.[0].length ?? 0;
    return found;
  };

  function group(): Filter {
    if (!take(/^\s*\(\s*/)) throw wrong('"("');
    const filter = body();
    if (!take(/^\)\s*/)) throw wrong('")"');
    return filter;
  }

  function body(): Filter {
    const operator = take(/^[&|!]/)?.[0];
    if (!operator) return comparison();
    const first = group();
    if (operator === '!') return (properties) => !first(properties);
    const parts = [first];
    while (text[at] === '(') parts.push(group());
    return (properties) => parts[operator === '&' ? 'every' : 'some']((part) => part(properties));
  }

  function comparison(): Filter {
    const found = take(/^([^=<>~()]+)([<>~]?=)((?:[^()\\]|\\.)*)/s);
    if (!found) throw wrong('a comparison such as key=value');
    const [, written = '', operator = '', operand = ''] = found;
    const key = written.trim();
    const test = compare(operator, operand);
    return (properties) => {
      const value = lookUp(properties, key);
      return typeof value === 'object' ? value.some(test) : value !== undefined && test(value);
    };
  }

  if (text.length > MAX_LENGTH) throw wrong(`at most ${MAX_LENGTH} characters`);
  const filter = group();
  if (at < text.length) throw wrong('its end');
  return filter;
}

function lookUp(properties: ServiceProperties, key: string): PropertyValue | undefined {
  if (Object.hasOwn(properties, key)) return properties[key];
  return Object.entries(properties).find(([name]) => name.toLowerCase() === key.toLowerCase())?.[1];
}

function compare(operator: string, operand: string): (value: Scalar) => boolean {
  const pieces = [''];
  for (const [piece] of operand.matchAll(/\\.|./gs)) {
    if (piece === '*' && operator === '=') pieces.push('');
    else pieces[pieces.length - 1] += piece.slice(-1);
  }
  if (operand === '*' && operator === '=') return () => true;
  if (pieces.length > 1) return (value) => typeof value === 'string' && matchesWildcards(value, pieces);

  const [literal = ''] = pieces;
  const loose = (value: string): string => value.replace(/\s/g, '').toLowerCase();
  return (value) => {
    if (typeof value === 'boolean') return String(value) === loose(literal);
    if (typeof value === 'string' && operator === '~=') return loose(value) === loose(literal);
    const other = typeof value === 'number' ? Number(literal.trim() || Number.NaN) : literal;
    return operator === '>=' ? value >= other : operator === '<=' ? value <= other : value === other;
  };
}

function matchesWildcards(value: string, pieces: readonly string[]): boolean {
  const first = pieces[0] ?? '';
  const last = pieces.at(-1) ?? '';
  if (!value.startsWith(first)) return false;
  let from = first.length;
  for (const piece of pieces.slice(1, -1)) {
    const found = value.indexOf(piece, from);
    if (found < 0) return false;
    from = found + piece.length;
  }
  return value.length - last.length >= from && value.endsWith(last);
}
