import { CaravanError, type Dao, type Page, type Query, type Write } from '@caravan/sdk';
import type { Backend, Change, Table } from './backend.ts';
import type { Definition } from './definition.ts';
import { isWellFormed } from './encoding.ts';
import { type Row, tooLarge } from './layout.ts';
import { LIMITS } from './limits.ts';
import { invalidQuery, plan } from './planner.ts';
import { beyond } from './ranges.ts';
import { parse, parseAll, readPage } from './tables.ts';

type AnyQuery = Omit<Query<Row>, 'sort'> & { readonly sort?: string };

/** A DAO's way to its rows. */
export interface Access {
  readonly backend: Backend;
  /** Throws once the app has let go of the store. */
  table(): Table;
  write(changes: readonly Change[]): Promise<void>;
}

const MAX_MARK = 8192;

function changesOf(definition: Definition, writes: readonly Write<Row, unknown>[]): Change[] {
  const malformed = (): CaravanError =>
    new CaravanError(
      'invalid',
      'store-invalid-batch',
      'A batch is a list of { put: row } and { delete: key }.',
    );
  const oversized = (): CaravanError =>
    tooLarge(
      `A batch may hold ${LIMITS.batchWrites} writes and ${LIMITS.batchBytes} bytes at most. Split it.`,
    );
  if (!Array.isArray(writes)) throw malformed();
  if (writes.length > LIMITS.batchWrites) throw oversized();
  const lastByKey = new Map<string, Change>();
  let bytes = 0;
  for (const write of writes) {
    if (typeof write !== 'object' || write === null || 'put' in write === 'delete' in write)
      throw malformed();
    if ('put' in write) {
      const change = definition.put(write.put);
      bytes += Buffer.byteLength(change.body as string);
      if (bytes > LIMITS.batchBytes) throw oversized();
      lastByKey.set(change.key, change);
    } else {
      const key = definition.key(write.delete);
      if (key !== undefined) lastByKey.set(key, { key });
    }
  }
  return [...lastByKey.values()];
}

/** A mark is the last position read, behind a heading that names the order it belongs to. */
function positionOf(entity: string, mark: unknown, heading: string): string {
  const text =
    typeof mark === 'string' && mark.length <= MAX_MARK ? Buffer.from(mark, 'base64url').toString() : '';
  if (!text.startsWith(heading) || !isWellFormed(text))
    throw invalidQuery(entity, 'the mark is not the "next" of a page of this query; start again without it');
  return text.slice(heading.length);
}

export function createDao(definition: Definition, access: Access): Dao<Row, unknown> {
  const { backend } = access;
  const { name } = definition.layout;

  async function find(query: AnyQuery = {}): Promise<Page<Row>> {
    const { where, sort, descending = false, limit = LIMITS.defaultPageRows, mark } = query;
    if (!Number.isInteger(limit) || limit < 1 || limit > LIMITS.pageRows)
      throw invalidQuery(name, `the limit must be a whole number from 1 to ${LIMITS.pageRows}`);
    const { order, ranges } = plan(definition, where, sort);
    const heading = `1${descending ? '-' : '+'}${order}:`;
    const after = mark === undefined ? undefined : positionOf(name, mark, heading);
    const rest = after === undefined ? ranges : ranges.map((range) => beyond(range, after, descending));
    const { bodies, last } = await readPage(backend, access.table(), rest, descending, limit);
    const rows = parseAll<Row>(backend, bodies);
    return last === undefined ? { rows } : { rows, next: Buffer.from(heading + last).toString('base64url') };
  }

  async function batch(writes: readonly Write<Row, unknown>[]): Promise<void> {
    const changes = changesOf(definition, writes);
    if (changes.length > 0) await access.write(changes);
  }

  return {
    find,
    batch,
    async get(id) {
      const key = definition.key(id);
      const found = key === undefined ? undefined : backend.get(access.table(), key);
      const body = found instanceof Promise ? await found : found;
      return body === undefined ? undefined : parse<Row>(backend, body);
    },
    async put(row) {
      await access.write([definition.put(row)]);
    },
    delete: (key) => batch([{ delete: key }]),
    async count(where) {
      let total = 0;
      for (const range of plan(definition, where).ranges) total += await backend.count(access.table(), range);
      return total;
    },
    async *scan(query = {}) {
      let { mark } = query;
      do {
        const page = await find({ ...query, mark, limit: LIMITS.pageRows / 4 });
        yield* page.rows;
        mark = page.next;
      } while (mark !== undefined);
    },
  };
}
