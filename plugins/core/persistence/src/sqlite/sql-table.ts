import type { Database, Statement } from 'better-sqlite3';
import type { Bodies, Change, Found, Range, Slice, Table } from '../backend.ts';
import { LIMITS } from '../limits.ts';
import { bodiesOf } from '../tables.ts';

/** SQLite sorts every blob after all text. */
const NO_END = Buffer.alloc(0);
const SMALL_ROW_BYTES = Math.floor(LIMITS.pageCharacters / LIMITS.pageRows);
/** Rows that share a statement are written a quarter faster. */
const ROWS_PER_STATEMENT = 20;

interface Readers {
  readonly rows: Statement<unknown[], Found>;
  /** Gives null for a large row. */
  readonly smallBodies: Statement<unknown[], string | null>;
  readonly skip: Statement<unknown[], string>;
  readonly count: Statement<unknown[], number>;
}

function indexesOf(table: Table): number[] {
  return Array.from({ length: table.indexes }, (_, index) => index);
}

function boundsOf({ index, partition, from, to }: Range): unknown[] {
  return index === undefined ? [from, to ?? NO_END] : [partition, from, to ?? NO_END];
}

export function createSql(table: Table): string {
  const columns = indexesOf(table).map((n) => `, partition${n} TEXT, position${n} TEXT`);
  const indexes = indexesOf(table).map(
    (n) => `CREATE INDEX IF NOT EXISTS "${table.id}_${n}" ON "${table.id}" (partition${n}, position${n})
      WHERE partition${n} IS NOT NULL;`,
  );
  return `CREATE TABLE IF NOT EXISTS "${table.id}" (key TEXT PRIMARY KEY${columns.join('')}, body TEXT NOT NULL);
    ${indexes.join('')}`;
}

/** One table's prepared statements. */
export class SqlTable {
  readonly #get: Statement<unknown[], string>;
  readonly #put: Statement<unknown[]>;
  #putMany: Statement<unknown[]> | undefined;
  readonly #delete: Statement<[string]>;
  readonly #readers = new Map<string, Readers>();

  constructor(
    private readonly db: Database,
    private readonly table: Table,
  ) {
    this.#get = this.#column(`SELECT body FROM "${table.id}" WHERE key = ?`);
    this.#delete = db.prepare(`DELETE FROM "${table.id}" WHERE key = ?`);
    this.#put = this.#upsert(1);
  }

  get(key: string): string | undefined {
    return this.#get.get(key);
  }

  /** The keys are distinct, so the order does not matter. */
  apply(changes: readonly Change[]): void {
    const width = 2 * this.table.indexes + 2;
    const values: (string | null)[] = [];
    for (const { key, body, entries } of changes) {
      if (body === undefined) {
        this.#delete.run(key);
        continue;
      }
      values.push(key);
      for (let index = 0; index < this.table.indexes; index++)
        values.push(entries?.[index]?.partition ?? null, entries?.[index]?.position ?? null);
      values.push(body);
      if (values.length < ROWS_PER_STATEMENT * width) continue;
      this.#putMany ??= this.#upsert(ROWS_PER_STATEMENT);
      this.#putMany.run(...values.splice(0));
    }
    while (values.length > 0) this.#put.run(...values.splice(0, width));
  }

  read(range: Range, descending: boolean, limit: number): Slice {
    const rows: Found[] = [];
    let characters = 0;
    for (const row of this.#readersOf(range, descending).rows.iterate(...boundsOf(range))) {
      if (rows.length === limit || characters > LIMITS.pageCharacters) return { rows, more: true };
      rows.push(row);
      characters += row.body.length;
    }
    return { rows, more: false };
  }

  /** Fetching all at once is far faster than stepping, but only small rows are sure to fit in a page. */
  readBodies(range: Range, descending: boolean, limit: number): Bodies {
    const { smallBodies, skip } = this.#readersOf(range, descending);
    const bounds = boundsOf(range);
    const bodies = smallBodies.all(...bounds, limit + 1);
    if (!bodies.every((body) => body !== null)) return bodiesOf(this.read(range, descending, limit));
    if (bodies.length <= limit) return { bodies };
    bodies.pop();
    return { bodies, last: skip.get(...bounds, limit - 1) };
  }

  /** The position that has `rows` rows of the range before it. */
  skip(range: Range, rows: number): string | undefined {
    return this.#readersOf(range).skip.get(...boundsOf(range), rows);
  }

  count(range: Range): number {
    return this.#readersOf(range).count.get(...boundsOf(range)) as number;
  }

  #readersOf({ index }: Range, descending = false): Readers {
    const position = index === undefined ? 'key' : `position${index}`;
    const order = descending ? `${position} DESC` : position;
    let readers = this.#readers.get(order);
    if (!readers) {
      const partition = index === undefined ? '' : `partition${index} = ? AND`;
      const within = `FROM "${this.table.id}" WHERE ${partition} ${position} >= ? AND ${position} < ?`;
      const ordered = `${within} ORDER BY ${order}`;
      const ifSmall = `iif(octet_length(body) <= ${SMALL_ROW_BYTES}, body, NULL)`;
      readers = {
        rows: this.db.prepare(`SELECT ${position} AS position, body ${ordered}`),
        // With a bare parameter as the limit, SQLite plans the statement again at every run.
        smallBodies: this.#column(`SELECT ${ifSmall} ${ordered} LIMIT +?`),
        skip: this.#column(`SELECT ${position} ${ordered} LIMIT 1 OFFSET +?`),
        count: this.#column(`SELECT count(*) ${within}`),
      };
      this.#readers.set(order, readers);
    }
    return readers;
  }

  #upsert(rows: number): Statement<unknown[]> {
    const columns = [...indexesOf(this.table).flatMap((n) => [`partition${n}`, `position${n}`]), 'body'];
    const row = `(?${', ?'.repeat(columns.length)})`;
    return this.db.prepare(
      `INSERT INTO "${this.table.id}" VALUES ${Array(rows).fill(row).join(', ')}
       ON CONFLICT (key) DO UPDATE SET ${columns.map((column) => `${column} = excluded.${column}`).join(', ')}`,
    );
  }

  #column<T>(sql: string): Statement<unknown[], T> {
    return this.db.prepare<unknown[], T>(sql).pluck();
  }
}
