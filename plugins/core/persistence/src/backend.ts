import type { CaravanError } from '@caravan/sdk';

/** A table never changes its form: a migration or a new index fills a new table. */
export interface Table {
  /** Lower-case letters and digits, starting with a letter; at most 24 of them. */
  readonly id: string;
  readonly indexes: number;
}

/** Where a row stands in one index. A position is unique in its index, as it ends with the row's key. */
export interface IndexEntry {
  readonly partition: string;
  readonly position: string;
}

export interface Change {
  readonly key: string;
  /** Absent to delete the row. */
  readonly body?: string;
  /** One for each index, undefined where the row is not in it. They replace the row's earlier entries. */
  readonly entries?: readonly (IndexEntry | undefined)[];
}

/** A run of one partition of one index or, without `index`, of the table, whose positions are its keys. */
export interface Range {
  readonly index?: number;
  readonly partition?: string;
  /** Inclusive. */
  readonly from: string;
  /** Exclusive, and after `from`. Absent for no end. */
  readonly to?: string;
}

export interface Found {
  readonly position: string;
  readonly body: string;
}

export interface Slice {
  readonly rows: Found[];
  /** Whether the range goes on. If so, `rows` is not empty. */
  readonly more: boolean;
}

/** A slice without its positions. */
export interface Bodies {
  readonly bodies: string[];
  /** The last row's position, if the range goes on. */
  readonly last?: string;
}

/** What a database adds when several controllers use it at once. */
export interface Sharing {
  /** This controller's name, which outlasts its restarts. */
  readonly self: string;
  /** Rises when another controller goes, perhaps in the middle of a change. */
  readonly departures: number;
  /** The other controllers that are alive. */
  others(): Promise<string[]>;
  /** Runs a step while no other controller runs one of that name. If the lock is lost, its calls fail. */
  locked<T>(name: string, step: () => Promise<T>): Promise<T>;
  /** Once this resolves, every acknowledged write to the table can be read, and no more are acknowledged. */
  seal(table: Table): Promise<void>;
  unseal(table: Table): Promise<void>;
}

/**
 * Ordered tables of text, and all that a database has to supply. Keys, partitions and positions are any
 * well-formed text, the empty text included, ordered by their UTF-8 bytes. No call may hold the event loop
 * for long. Every failure is a `CaravanError`.
 */
export interface Backend {
  /** Absent if the database has one user. */
  readonly sharing?: Sharing;
  /** Does nothing if the table exists. */
  create(table: Table): Promise<void>;
  /** Does nothing if the table does not exist. */
  drop(table: Table): Promise<void>;
  /** May answer, or throw, at once: a promise would cost as much as SQLite's whole look-up. */
  get(table: Table, key: string): string | undefined | Promise<string | undefined>;
  /**
   * All or nothing, and durable once resolved. Keys are distinct, and the changes are within the batch
   * limits. Writes to one key take effect in the order of the calls.
   */
  write(table: Table, changes: readonly Change[]): Promise<void>;
  /** Resolves once the writes made so far have ended, well or badly. */
  flushed(): Promise<void>;
  /** At most `limit` rows; it stops early after the row that takes it past `LIMITS.pageCharacters`. */
  read(table: Table, range: Range, descending: boolean, limit: number): Promise<Slice>;
  /** As `read`, for a back end that is faster when it need not give every position. */
  readBodies?(table: Table, range: Range, descending: boolean, limit: number): Promise<Bodies>;
  count(table: Table, range: Range): Promise<number>;
  /** Hears that stored text could not be read back, and gives the error to throw. */
  damaged(cause: unknown): CaravanError;
  /** Why the database is not working. Only `probe` clears it. */
  readonly fault: CaravanError | undefined;
  /** Connects or recovers if need be, and updates `fault`. Never rejects. Called first, then every second. */
  probe(): Promise<void>;
  close(): Promise<void>;
}
