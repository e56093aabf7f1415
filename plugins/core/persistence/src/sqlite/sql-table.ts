import type { Database, Statement } from 'better-sqlite3';
import type { Change, Found, Range, Slice, Table } from '../backend.ts';
import { LIMITS } from '../limits.ts';

/** SQLite sorts every blob after all text. */
const NO_END = Buffer.alloc(0);

interface Readers {
  readonly ascending: Statement<unknown[], Found>;
  readonly descending: Statement<unknown[], Found>;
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
  readonly #get: Statement<[string], string>;
  readonly #put: Statement<unknown[]>;
  readonly #delete: Statement<[string]>;
  readonly #readers = new Map<number | undefined, Readers>();

  constructor(
    private readonly db: Database,
    private readonly table: Table,
  ) {
    const columns = [...indexesOf(table).flatMap((n) => [`partition${n}`, `position${n}`]), 'body'];
    this.#get = db.prepare<[string], string>(`SELECT body FROM "${table.id}" WHERE key = ?`).pluck();
    this.#delete = db.prepare(`DELETE FROM "${table.id}" WHERE key = ?`);
    this.#put = db.prepare(
      `INSERT INTO "${table.id}" VALUES (?${', ?'.repeat(columns.length)})
       ON CONFLICT (key) DO UPDATE SET ${columns.map((column) => `${column} = excluded.${column}`).join(', ')}`,
    );
  }

  get(key: string): string | undefined {
    return this.#get.get(key);
  }

  apply({ key, body, entries }: Change): void {
    if (body === undefined) {
      this.#delete.run(key);
      return;
    }
    const values: (string | null)[] = [key];
    for (let index = 0; index < this.table.indexes; index++)
      values.push(entries?.[index]?.partition ?? null, entries?.[index]?.position ?? null);
    values.push(body);
    this.#put.run(...values);
  }

  read(range: Range, descending: boolean, limit: number): Slice & { readonly characters: number } {
    const statement = this.#readersOf(range)[descending ? 'descending' : 'ascending'];
    const rows: Found[] = [];
    let characters = 0;
    for (const row of statement.iterate(...boundsOf(range))) {
      if (rows.length === limit || characters > LIMITS.pageCharacters)
        return { rows, more: true, characters };
      rows.push(row);
      characters += row.body.length;
    }
    return { rows, more: false, characters };
  }

  /** The position that has `rows` rows of the range before it. */
  skip(range: Range, rows: number): string | undefined {
    return this.#readersOf(range).skip.get(...boundsOf(range), rows);
  }

  count(range: Range): number {
    return this.#readersOf(range).count.get(...boundsOf(range)) as number;
  }

  #readersOf({ index }: Range): Readers {
    let readers = this.#readers.get(index);
    if (!readers) {
      const position = index === undefined ? 'key' : `position${index}`;
      const partition = index === undefined ? '' : `partition${index} = ? AND`;
      const within = `FROM "${this.table.id}" WHERE ${partition} ${position} >= ? AND ${position} < ?`;
      const rows = `SELECT ${position} AS position, body ${within} ORDER BY 1`;
      const skip = `SELECT ${position} ${within} ORDER BY 1 LIMIT 1 OFFSET ?`;
      readers = {
        ascending: this.db.prepare(rows),
        descending: this.db.prepare(`${rows} DESC`),
        skip: this.db.prepare<unknown[], string>(skip).pluck(),
        count: this.db.prepare<unknown[], number>(`SELECT count(*) ${within}`).pluck(),
      };
      this.#readers.set(index, readers);
    }
    return readers;
  }
}
