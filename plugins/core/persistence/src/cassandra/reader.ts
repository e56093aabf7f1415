import type { Found, Range, Slice, Table } from '../backend.ts';
import { compareText } from '../encoding.ts';
import { LIMITS } from '../limits.ts';
import { beyond, isEmpty } from '../ranges.ts';
import { contentOf, isReference } from './cells.ts';
import type { Connection, Statement } from './connection.ts';

interface Placed {
  readonly position: string;
  readonly cell: string;
}

const LARGE_ROWS_AT_ONCE = 8;

/** The part of a query that follows its columns, for some buckets of a range. */
function within({ id }: Table, buckets: readonly number[], { index, partition, from, to }: Range): Statement {
  const [end, ...bounds] = to === undefined ? ['', from] : [' AND position < ?', from, to];
  const partitions = 'WHERE tbl = ? AND bucket IN ?';
  return index === undefined
    ? [`FROM @rows_by_key ${partitions} AND position >= ?${end}`, id, buckets, ...bounds]
    : [
        `FROM @rows_by_index ${partitions} AND idx = ? AND part = ? AND position >= ?${end}`,
        id,
        buckets,
        index,
        partition,
        ...bounds,
      ];
}

/** Reads a table's buckets as if they were one ordered run. */
export class Reader {
  constructor(private readonly connection: Connection) {}

  async get(table: Table, key: string): Promise<string | undefined> {
    const [row] = await this.connection.run([
      'SELECT cell FROM @rows_by_key WHERE tbl = ? AND bucket = ? AND position = ?',
      table.id,
      this.connection.bucketOf(key),
      key,
    ]);
    if (!row) return undefined;
    if (!isReference(row.cell)) return contentOf(row.cell);
    // The row may have shrunk or gone between the two reads.
    return (await this.#large(table, key)) ?? this.get(table, key);
  }

  async read(table: Table, range: Range, descending: boolean, limit: number): Promise<Slice> {
    const rows: Found[] = [];
    let characters = 0;
    for (let rest = range; !isEmpty(rest); ) {
      const { placed, horizon } = await this.#next(table, rest, descending, limit + 1 - rows.length);
      const fetched = new Map<string, string | undefined>();
      for (const [at, { position, cell }] of placed.entries()) {
        if (rows.length === limit || characters > LIMITS.pageCharacters) return { rows, more: true };
        if (isReference(cell) && !fetched.has(cell))
          await this.#fetchLarge(
            table,
            placed.slice(at, at + Math.min(LARGE_ROWS_AT_ONCE, limit - rows.length)),
            fetched,
          );
        const body = isReference(cell) ? fetched.get(cell) : contentOf(cell);
        if (body === undefined) continue;
        rows.push({ position, body });
        characters += body.length;
      }
      if (horizon === undefined) break;
      rest = beyond(rest, horizon, descending);
    }
    return { rows, more: false };
  }

  /** A query for each bucket, so that none has to outlast Cassandra's time-out. */
  async count(table: Table, range: Range): Promise<number> {
    const counts = this.connection.buckets.map(async (bucket) => {
      const [rest, ...values] = within(table, [bucket], range);
      const [row] = await this.connection.run([`SELECT count(*) ${rest}`, ...values], { fetchSize: 5000 });
      return Number(row?.count);
    });
    return (await Promise.all(counts)).reduce((sum, count) => sum + count);
  }

  /**
   * Asks each bucket for a little more than its share. A bucket that gives all it was asked for may hold
   * more, so the result ends at the horizon: the first place where such a bucket stopped.
   */
  async #next(
    table: Table,
    range: Range,
    descending: boolean,
    wanted: number,
  ): Promise<{ placed: Placed[]; horizon?: string }> {
    const { buckets } = this.connection;
    const share = wanted / buckets.length;
    const quota = Math.min(wanted, Math.ceil(share + 2.5 * Math.sqrt(share) + 1));
    const [rest, ...values] = within(table, buckets, range);
    const reversed = range.index === undefined ? 'position DESC' : 'idx DESC, part DESC, position DESC';
    const order = descending ? ` ORDER BY ${reversed}` : '';
    const cql = `SELECT bucket, position, cell ${rest}${order} PER PARTITION LIMIT ?`;
    const rows = await this.connection.run([cql, ...values, quota]);
    const direction = descending ? -1 : 1;
    rows.sort((a, b) => direction * compareText(a.position, b.position));
    const taken = buckets.map(() => 0);
    const placed: Placed[] = [];
    for (const { bucket, position, cell } of rows) {
      placed.push({ position, cell });
      taken[bucket] = (taken[bucket] as number) + 1;
      if (taken[bucket] === quota) return { placed, horizon: position };
    }
    return { placed };
  }

  async #fetchLarge(
    table: Table,
    placed: readonly Placed[],
    into: Map<string, string | undefined>,
  ): Promise<void> {
    const fetches = placed
      .filter(({ cell }) => isReference(cell))
      .map(async ({ cell }) => {
        const key = contentOf(cell);
        into.set(cell, (await this.#large(table, key)) ?? (await this.get(table, key)));
      });
    await Promise.all(fetches);
  }

  async #large({ id }: Table, key: string): Promise<string | undefined> {
    const [row] = await this.connection.run([
      'SELECT body FROM @large_rows WHERE tbl = ? AND bucket = ? AND key = ?',
      id,
      this.connection.bucketOf(key),
      key,
    ]);
    return row?.body;
  }
}
