import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { CaravanError } from '@caravan/kernel/model';

/** Turns a flag's text, a variable's text or a config file's JSON into a value. Throws what it expected. */
export type Parser<T> = (value: unknown, relativeTo: string) => T;

function text(value: unknown, expected: string): string {
  if (!['string', 'number', 'boolean'].includes(typeof value) || String(value).trim() === '')
    throw new Error(expected);
  return String(value).trim();
}

export const path: Parser<string> = (value, relativeTo) => {
  if (typeof value !== 'string') throw new Error('a path');
  return resolve(relativeTo, text(value, 'a path'));
};

export const port: Parser<number> = (value) => {
  const expected = 'a port number from 0 to 65535';
  const digits = text(value, expected);
  if (!/^\d+$/.test(digits) || Number(digits) > 65535) throw new Error(expected);
  return Number(digits);
};

export const address: Parser<string> = (value) => {
  const expected = 'an IP address, such as 127.0.0.1 or 0.0.0.0';
  const given = text(value, expected).replace(/^\[(.*)\]$/, '$1');
  if (given === 'localhost') return '127.0.0.1';
  if (!isIP(given)) throw new Error(expected);
  return given;
};

export const yesOrNo: Parser<boolean> = (value) => {
  const word = text(value, 'true or false').toLowerCase();
  if (['true', 'yes', 'on', '1'].includes(word)) return true;
  if (['false', 'no', 'off', '0'].includes(word)) return false;
  throw new Error('true or false');
};

export function between(least: number, most: number): Parser<number> {
  return (value) => {
    const expected = `a number from ${least} to ${most}`;
    const number = Number(text(value, expected));
    if (!(number >= least && number <= most)) throw new Error(expected);
    return number;
  };
}

export function oneOf<const T extends string>(...choices: T[]): Parser<T> {
  return (value) => {
    const expected = `one of ${choices.join(', ')}`;
    const word = text(value, expected).toLowerCase();
    const choice = choices.find((candidate) => candidate === word);
    if (!choice) throw new Error(expected);
    return choice;
  };
}

/** An array's items are taken whole; text is split at commas. Repeats are dropped. */
export function listOf<T>(item: Parser<T>): Parser<readonly T[]> {
  return (value, relativeTo) => {
    const items: unknown[] = typeof value === 'string' ? value.split(',') : [value].flat();
    return [...new Set(items.map((each) => item(each, relativeTo)))];
  };
}

/** As `listOf`, for items that hold no comma themselves, so that `--flag a,b` works too. */
export function wordsOf<T>(item: Parser<T>): Parser<readonly T[]> {
  const split = (each: unknown): unknown => (typeof each === 'string' ? each.split(',') : each);
  return (value, relativeTo) => listOf(item)([value].flat().flatMap(split), relativeTo);
}

/** For a setting without a default, which stays undefined unless it is given. */
export const optional = <T>(parse: Parser<T>): Parser<T | undefined> => parse;

/** Lets the word `none` stand for an empty list. */
export function orNone<T>(list: Parser<readonly T[]>): Parser<readonly T[]> {
  return (value, relativeTo) =>
    String(value).trim().toLowerCase() === 'none' ? [] : list(value, relativeTo);
}

export function matching(pattern: RegExp, expected: string): Parser<string> {
  return (value) => {
    if (typeof value !== 'string' || !pattern.test(value)) throw new Error(expected);
    return value;
  };
}

export const credential = matching(/^.{1,1024}$/s, 'text of 1 to 1,024 characters');

/** A setting without a default. */
export const unset = <T>(argument: string, description: string, parse: Parser<T | undefined>) =>
  ({ argument, description, parse, default: undefined }) as const;

/** The error for one of two settings that go together. */
export const apart = (names: string): CaravanError =>
  new CaravanError('invalid', 'bad-setting', `Give both or neither of ${names}.`);
