import { CaravanError } from '@caravan/sdk';
import type { Range } from './backend.ts';
import type { Definition } from './definition.ts';
import {
  afterAll,
  encodeKey,
  encodePrefix,
  encodeValue,
  isScalar,
  isWellFormed,
  justAfter,
  type Scalar,
  tagOf,
} from './encoding.ts';
import type { IndexLayout } from './layout.ts';
import { exceeds, LIMITS } from './limits.ts';
import { EVERYTHING, endingAt, isEmpty, startingAt } from './ranges.ts';

type Bound = readonly [operator: string, value: Scalar];
/** Either a set of values, or bounds that all hold. */
type Filter = { readonly values?: readonly Scalar[]; readonly bounds?: readonly Bound[] };

export interface Plan {
  /** Disjoint, and their positions are comparable. */
  readonly ranges: Range[];
  /** The field that the positions follow. */
  readonly order: string;
}

const OPERATORS = new Set(['gt', 'gte', 'lt', 'lte', 'startsWith']);
const BY_KEY: IndexLayout = { equal: [] };

export function invalidQuery(entity: string, problem: string): CaravanError {
  return new CaravanError('invalid', 'store-invalid-query', `Cannot query "${entity}": ${problem}.`);
}

function comparand(entity: string, field: string, types: ReadonlySet<string>, value: unknown): Scalar {
  if (!isScalar(value) || !types.has(typeof value))
    throw invalidQuery(entity, `"${field}" must be compared with a ${[...types].join(' or ')}`);
  if (typeof value === 'string' && (exceeds(value, LIMITS.indexedBytes) || !isWellFormed(value)))
    throw invalidQuery(entity, `"${field}" takes well-formed text of up to ${LIMITS.indexedBytes} bytes`);
  return value;
}

function filterOf({ layout, scalarTypes }: Definition, field: string, condition: unknown): Filter {
  const types = scalarTypes.get(field);
  if (!types) throw invalidQuery(layout.name, `"${field}" is no text, number or boolean field`);
  const checked = comparand.bind(undefined, layout.name, field, types);
  if (typeof condition !== 'object' || condition === null) return { values: [checked(condition)] };
  const parts = Object.entries(condition).filter(([, value]) => value !== undefined);
  const set: unknown = (condition as { in?: unknown }).in;
  if (parts.length === 1 && Array.isArray(set)) return { values: [...new Set(set.map(checked))] };
  for (const [operator, value] of parts)
    if (!OPERATORS.has(operator) || (operator === 'startsWith' && typeof value !== 'string'))
      throw invalidQuery(
        layout.name,
        `the condition on "${field}" must be a value, { in: [...] }, { gt, gte, lt, lte } or { startsWith: text }`,
      );
  return { bounds: parts.map(([operator, value]) => [operator, checked(value)]) };
}

/** Narrows a range by one bound. Positions are bare keys, or a sort value followed by a key. */
function narrow(range: Range, [operator, value]: Bound, byKey: boolean): Range {
  if (operator === 'startsWith') {
    const prefix = byKey ? String(value) : encodePrefix(String(value));
    return endingAt(startingAt(range, prefix), afterAll(prefix));
  }
  const first = byKey ? encodeKey(value) : encodeValue(value);
  const past = byKey ? justAfter(first) : (afterAll(first) as string);
  // A bound never matches an absent value, or one of another type.
  const typed = byKey ? range : endingAt(startingAt(range, tagOf(value)), afterAll(tagOf(value)));
  if (operator === 'gt' || operator === 'gte') return startingAt(typed, operator === 'gt' ? past : first);
  return endingAt(typed, operator === 'lt' ? first : past);
}

function runsOf(filter: Filter | undefined, byKey: boolean): Range[] {
  const alternatives = filter?.values?.map((value): Bound[] => [
    ['gte', value],
    ['lte', value],
  ]) ?? [filter?.bounds ?? []];
  return alternatives
    .map((bounds) => bounds.reduce((range, bound) => narrow(range, bound, byKey), EVERYTHING))
    .filter((range) => !isEmpty(range));
}

function serves(index: IndexLayout, key: string, filters: Map<string, Filter>, sort?: string): boolean {
  const order = index.sort ?? key;
  const allTie = filters.get(order)?.values?.length === 1;
  return (
    index.equal.every((field) => filters.get(field)?.values) &&
    [...filters.keys()].every((field) => field === order || index.equal.includes(field)) &&
    (sort === undefined || sort === order || (sort === key && allTie))
  );
}

function unserved(entity: string, filters: Map<string, Filter>, sort?: string): CaravanError {
  const fields = [...filters.keys()];
  const ordered = new Set([...fields.filter((field) => filters.get(field)?.bounds), ...(sort ? [sort] : [])]);
  const [order] = ordered;
  const advice =
    ordered.size > 1
      ? `A query can sort or take a range on one field only, not on ${[...ordered].join(' and ')}.`
      : `Declare the index ${JSON.stringify({ equal: fields.filter((field) => field !== order), sort: order })}.`;
  return new CaravanError(
    'invalid',
    'store-no-index',
    `No index of "${entity}" serves this query. ${advice}`,
  );
}

/** Turns a query into ranges of the first index that serves it, or refuses it. */
export function plan(definition: Definition, where: object = {}, sort?: string): Plan {
  const { name, key, indexes } = definition.layout;
  if (typeof where !== 'object' || where === null) throw invalidQuery(name, '"where" must be an object');
  if (sort !== undefined && !definition.scalarTypes.has(sort))
    throw invalidQuery(name, `"${sort}" is no text, number or boolean field`);
  const filters = new Map<string, Filter>();
  let combinations = 1;
  for (const [field, condition] of Object.entries(where)) {
    if (condition === undefined) continue;
    const filter = filterOf(definition, field, condition);
    if (filter.bounds?.length !== 0) filters.set(field, filter);
    combinations *= filter.values?.length || 1;
  }
  if (combinations > LIMITS.queryRanges)
    throw invalidQuery(name, `its "in" lists may give ${LIMITS.queryRanges} combinations at most`);

  const chosen = [BY_KEY, ...indexes].find((index) => serves(index, key, filters, sort));
  if (!chosen) throw unserved(name, filters, sort);
  const order = chosen.sort ?? key;
  const runs = runsOf(filters.get(order), order === key);
  if (chosen === BY_KEY) return { order, ranges: runs };

  const index = indexes.indexOf(chosen);
  const partitions = chosen.equal.reduce(
    (starts, field) =>
      starts.flatMap((start) =>
        (filters.get(field)?.values ?? []).map((value) => start + encodeValue(value)),
      ),
    [''],
  );
  return {
    order,
    ranges: partitions.flatMap((partition) => runs.map(({ from, to }) => ({ index, partition, from, to }))),
  };
}
