import { existsSync, statSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { CaravanError } from '@caravan/sdk';
import type { Backend, Bodies, Change, Range, Slice, Table } from '../backend.ts';
import { changing } from '../catalogue.ts';
import { LIMITS } from '../limits.ts';
import { createDatabaseFile, DatabaseFile, LOG_BYTES } from './database-file.ts';
import { DAMAGED, damaged, faultOf, full } from './faults.ts';
import { GroupCommit } from './group-commit.ts';
import { Pacer } from './pacer.ts';
import { createSql, SqlTable } from './sql-table.ts';

const COUNT_STEP = 10_000;
const DROP_STEP = 1000;

interface Connection {
  readonly file: DatabaseFile;
  readonly writer: GroupCommit;
  readonly tables: Map<string, SqlTable>;
}

/** The embedded back end: one file, used by one process. */
export class SqliteBackend implements Backend {
  fault: CaravanError | undefined;
  readonly #pacer = new Pacer();
  #connection: Connection | undefined;
  #releasing: Promise<void> = Promise.resolve();
  /** How the file stood when it was found damaged. It is tried again once that changes. */
  #damagedStamp: string | undefined;
  #everOpened = false;
  #closed = false;

  constructor(private readonly path: string) {}

  async create(table: Table): Promise<void> {
    const { file, writer } = this.#connected();
    if (!this.#exists(table)) await writer.add(1, () => file.db.exec(createSql(table)));
  }

  async drop(table: Table): Promise<void> {
    if (!this.#exists(table)) return;
    const { file, writer, tables } = this.#connected();
    // Dropping a full table in one statement would hold the event loop.
    const some = `DELETE FROM "${table.id}" WHERE rowid IN (SELECT rowid FROM "${table.id}" LIMIT ${DROP_STEP})`;
    for (let removed = DROP_STEP; removed === DROP_STEP; )
      await writer.add(DROP_STEP, () => {
        removed = file.db.prepare(some).run().changes;
      });
    await writer.add(1, () => file.db.exec(`DROP TABLE IF EXISTS "${table.id}"`));
    tables.delete(table.id);
  }

  get(table: Table, key: string): ReturnType<Backend['get']> {
    if (this.#pacer.exhausted) return this.#pacer.rest().then(() => this.get(table, key));
    try {
      this.#connected().file.beginReading();
      const body = this.#sql(table).get(key);
      this.#pacer.spend(1, body?.length);
      return body;
    } catch (error) {
      throw this.#explain(error);
    }
  }

  write(table: Table, changes: readonly Change[]): Promise<void> {
    try {
      const sql = this.#sql(table);
      const cost = changes.reduce((sum, { body = '' }) => sum + 1 + (body.length >> 11), 0);
      return this.#connected().writer.add(cost, () => sql.apply(changes), changes.length === 1);
    } catch (error) {
      return Promise.reject(this.#explain(error));
    }
  }

  async flushed(): Promise<void> {
    await this.#connection?.writer.add(0, () => {}).catch(() => {});
  }

  read(table: Table, range: Range, descending: boolean, limit: number): Promise<Slice> {
    return this.#paced(table, (sql) => {
      const slice = sql.read(range, descending, limit);
      for (const { body } of slice.rows) this.#pacer.spend(1, body.length);
      return slice;
    });
  }

  readBodies(table: Table, range: Range, descending: boolean, limit: number): Promise<Bodies> {
    return this.#paced(table, (sql) => {
      const page = sql.readBodies(range, descending, limit);
      for (const body of page.bodies) this.#pacer.spend(1, body.length);
      return page;
    });
  }

  async count(table: Table, range: Range): Promise<number> {
    let total = 0;
    for (let from: string | undefined = range.from; from !== undefined; ) {
      const rest: Range = { ...range, from };
      from = await this.#paced(table, (sql) => {
        const next = sql.skip(rest, COUNT_STEP);
        const rows = next === undefined ? sql.count(rest) : COUNT_STEP;
        this.#pacer.spend(rows >> 4);
        total += rows;
        return next;
      });
    }
    return total;
  }

  damaged(cause: unknown): CaravanError {
    return this.#explain(damaged(this.path, cause));
  }

  async probe(): Promise<void> {
    await this.#releasing;
    if (this.#closed || this.#damagedStamp === this.#stamp()) return;
    try {
      if (!this.#connection) this.#connect();
      else if (this.fault) await this.#proveWritable(this.#connection);
      else this.#connection.file.checkInPlace();
      if (this.#connection) this.fault = undefined;
    } catch (error) {
      this.#explain(error);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#release();
    await this.#releasing;
  }

  #connect(): void {
    // A store that vanishes while in use must not come back empty.
    if (!this.#everOpened && !existsSync(this.path)) createDatabaseFile(this.path);
    const file = new DatabaseFile(this.path);
    const writer = new GroupCommit(file, (error) => this.#explain(error));
    this.#connection = { file, writer, tables: new Map() };
    this.#everOpened = true;
    this.#damagedStamp = undefined;
  }

  /** Asks for more room than one small write needs, so that health does not flap on a nearly full disk. */
  async #proveWritable({ file, writer }: Connection): Promise<void> {
    const { bavail, bsize } = await statfs(this.path);
    if (bavail * bsize < 2 * LOG_BYTES) throw full(this.path);
    await writer.checkpoint();
    await writer.add(LIMITS.rowBytes >> 11, () =>
      file.db.exec(`INSERT INTO probe VALUES (zeroblob(${LIMITS.rowBytes})); DELETE FROM probe`),
    );
  }

  #release(): void {
    const connection = this.#connection;
    if (!connection) return;
    this.#connection = undefined;
    this.#releasing = connection.writer.idle().then(() => {
      connection.file.close();
      this.#damagedStamp = this.#stamp();
    });
  }

  #stamp(): string {
    try {
      const { ino, size, ctimeMs } = statSync(this.path);
      return `${ino} ${size} ${ctimeMs}`;
    } catch {
      return 'missing';
    }
  }

  /** Records a failure. A damaged file is let go of, since more writes could only make it worse. */
  #explain(error: unknown): CaravanError {
    // A table that was purged under a reader says nothing of the database's health.
    if (error instanceof Error && error.message.startsWith('no such table')) return changing();
    const fault = faultOf(this.path, error);
    if (this.#closed) return fault;
    if (this.#connection || this.fault?.code !== DAMAGED) this.fault = fault;
    if (fault.code === DAMAGED) this.#release();
    return fault;
  }

  #connected(): Connection {
    if (this.#connection) return this.#connection;
    throw this.fault ?? new CaravanError('unavailable', 'store-closed', 'The store is closed.');
  }

  #exists({ id }: Table): boolean {
    try {
      return !!this.#connected().file.db.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').get(id);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  #sql(table: Table): SqlTable {
    const { file, tables } = this.#connected();
    let sql = tables.get(table.id);
    if (!sql) {
      sql = new SqlTable(file.db, table);
      tables.set(table.id, sql);
    }
    return sql;
  }

  async #paced<T>(table: Table, read: (sql: SqlTable) => T): Promise<T> {
    while (this.#pacer.exhausted) await this.#pacer.rest();
    try {
      this.#pacer.spend(1);
      return read(this.#sql(table));
    } catch (error) {
      throw this.#explain(error);
    }
  }
}
