// Reading and writing in bulk, on top of a back end's bounded calls.
import type { Backend, Bodies, Change, Found, Range, Slice, Table } from './backend.ts';
import { compareText } from './encoding.ts';
import { LIMITS } from './limits.ts';
import { beyond, EVERYTHING, isEmpty, upTo } from './ranges.ts';

const BULK_ROWS = 500;

export function parse<T>(backend: Backend, body: string): T {
  try {
    return JSON.parse(body);
  } catch (error) {
    throw backend.damaged(error);
  }
}

/** One long text is parsed faster than many short ones. */
export function parseAll<T>(backend: Backend, bodies: readonly string[]): T[] {
  const rows = parse<T[]>(backend, `[${bodies.join()}]`);
  if (rows.length !== bodies.length) throw backend.damaged('a row is not one JSON value');
  return rows;
}

export async function* pagesOf(backend: Backend, table: Table, range = EVERYTHING): AsyncGenerator<Found[]> {
  for (let rest = range; ; ) {
    const { rows, more } = await backend.read(table, rest, false, BULK_ROWS);
    if (rows.length > 0) yield rows;
    if (!more) return;
    rest = beyond(rest, (rows.at(-1) as Found).position, false);
  }
}

/** Writes any number of changes to distinct keys, in batches. The whole is not atomic. */
export async function writeAll(
  backend: Backend,
  table: Table,
  changes: Iterable<Change> | AsyncIterable<Change>,
): Promise<void> {
  let batch: Change[] = [];
  let bytes = 0;
  for await (const change of changes) {
    const size = Buffer.byteLength(change.body ?? '');
    if (batch.length === BULK_ROWS || bytes + size > LIMITS.batchBytes) {
      await backend.write(table, batch);
      batch = [];
      bytes = 0;
    }
    batch.push(change);
    bytes += size;
  }
  if (batch.length > 0) await backend.write(table, batch);
}

export function bodiesOf({ rows, more }: Slice): Bodies {
  return { bodies: rows.map(({ body }) => body), last: more ? rows.at(-1)?.position : undefined };
}

export async function readPage(
  backend: Backend,
  table: Table,
  ranges: readonly Range[],
  descending: boolean,
  limit: number,
): Promise<Bodies> {
  const [only, other] = ranges;
  if (only && !other && !isEmpty(only) && backend.readBodies)
    return backend.readBodies(table, only, descending, limit);
  return bodiesOf(await readMerged(backend, table, ranges, descending, limit));
}

/** The first rows of several ranges, as if they were one. Never holds more than two pages. */
async function readMerged(
  backend: Backend,
  table: Table,
  ranges: readonly Range[],
  descending: boolean,
  limit: number,
): Promise<Slice> {
  const direction = descending ? -1 : 1;
  const order = (a: Found, b: Found): number => direction * compareText(a.position, b.position);
  let page: Slice = { rows: [], more: false };
  for (const whole of ranges) {
    // Past the last row of a slice that goes on there may be rows not yet read, so the page ends there.
    const horizon = page.more ? page.rows.at(-1) : undefined;
    const range = horizon ? upTo(whole, horizon.position, descending) : whole;
    if (isEmpty(range)) continue;
    const slice = await backend.read(table, range, descending, limit);
    if (page.rows.length === 0) {
      page = slice;
      continue;
    }
    const merged = [...page.rows, ...slice.rows].sort(order);
    const end = Math.min(limit, slice.more ? merged.indexOf(slice.rows.at(-1) as Found) + 1 : merged.length);
    let taken = 0;
    for (let size = 0; taken < end && size <= LIMITS.pageCharacters; taken++)
      size += (merged[taken] as Found).body.length;
    page = { rows: merged.slice(0, taken), more: page.more || slice.more || taken < merged.length };
  }
  return page;
}
