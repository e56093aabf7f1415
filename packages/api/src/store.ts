import { token } from '@caravan/kernel/model';
import type { Static, TObject } from '@sinclair/typebox';

type Scalar = string | number | boolean;
type FieldsOf<Row, Value> = {
  [K in keyof Row & string]-?: NonNullable<Row[K]> extends Value ? K : never;
}[keyof Row & string];

/** Serves queries that give every `equal` field, and optionally filter or sort on `sort`. */
export interface Index<Row> {
  readonly equal?: readonly FieldsOf<Row, Scalar>[];
  /** Rows that tie, and all rows when this is absent, are in key order. */
  readonly sort?: FieldsOf<Row, Scalar>;
}

export interface Entity<Schema extends TObject = TObject, Key extends string = string> {
  /** Unique within the app. */
  readonly name: string;
  /** Starts at 1. Raise it, and add a migration, when stored rows no longer fit `fields`. */
  readonly version: number;
  readonly fields: Schema;
  /** The field that identifies a row: text or an integer. */
  readonly key: Key;
  readonly indexes?: Readonly<Record<string, Index<Static<Schema>>>>;
  /** False for secrets and short-lived rows: backups leave them out, so a restore removes them. */
  readonly backup?: boolean;
  /** `migrations[n]` turns a row of version n - 1 into one of version n. */
  readonly migrations?: Readonly<Record<number, (row: Record<string, unknown>) => Record<string, unknown>>>;
}

/** Declares an entity, so that its row and key types are inferred. */
export function entity<Schema extends TObject, Key extends keyof Static<Schema> & string>(
  definition: Entity<Schema, Key>,
): Entity<Schema, Key> {
  return definition;
}

/** A bare value means equality. */
export type Condition<Value> =
  | Value
  | { readonly in: readonly Value[] }
  | { readonly gt?: Value; readonly gte?: Value; readonly lt?: Value; readonly lte?: Value }
  | (Value extends string ? { readonly startsWith: string } : never);

export type Where<Row> = { readonly [K in FieldsOf<Row, Scalar>]?: Condition<NonNullable<Row[K]>> };

export interface Query<Row> {
  readonly where?: Where<Row>;
  readonly sort?: FieldsOf<Row, Scalar>;
  readonly descending?: boolean;
  /** Default 100, at most 1,000. */
  readonly limit?: number;
  /** The `next` of the page before. */
  readonly mark?: string;
}

export interface Page<Row> {
  readonly rows: Row[];
  /** Absent on the last page, and only there: a page of large rows may be shorter than its limit. */
  readonly next?: string;
}

export type Write<Row, Key> = { readonly put: Row } | { readonly delete: Key };

/** A write that has resolved survives a crash. A query that no index serves is refused. */
export interface Dao<Row, Key> {
  get(key: Key): Promise<Row | undefined>;
  /** Adds or replaces. A row that does not fit the entity's fields is refused. */
  put(row: Row): Promise<void>;
  delete(key: Key): Promise<void>;
  /** All of the writes happen, or none. */
  batch(writes: readonly Write<Row, Key>[]): Promise<void>;
  count(where?: Where<Row>): Promise<number>;
  find(query?: Query<Row>): Promise<Page<Row>>;
  /** Every matching row, fetched a page at a time. */
  scan(query?: Omit<Query<Row>, 'limit'>): AsyncIterable<Row>;
}

export type RowOf<E> = E extends Entity<infer Schema, string> ? Static<Schema> : never;
export type DaoOf<E> =
  E extends Entity<infer Schema, infer Key>
    ? Dao<Static<Schema>, Static<Schema>[Key & keyof Static<Schema>]>
    : never;

/** An app's own data. It survives upgrades, and an uninstall unless the operator purges it. */
export interface Store {
  /** Creates, migrates and indexes as needed. */
  open<Schema extends TObject, Key extends string>(
    entity: Entity<Schema, Key>,
  ): Promise<DaoOf<Entity<Schema, Key>>>;
}

export const Store = token<Store>('caravan.store');

/** What the store keeps about an entity: enough to store and index its rows without the app. */
export interface StoredEntity {
  readonly app: string;
  readonly name: string;
  readonly version: number;
  readonly key: string;
  readonly backup?: false;
  readonly keyType: 'string' | 'number';
  readonly indexes: readonly { readonly equal: readonly string[]; readonly sort?: string }[];
}

/** A whole store is a `start`, each `entity` followed by its rows, and an `end`. Each is plain JSON. */
export type StoreRecord =
  | { readonly type: 'start'; readonly format: number }
  | { readonly type: 'entity'; readonly entity: StoredEntity }
  | { readonly type: 'row'; readonly row: Record<string, unknown> }
  | { readonly type: 'end'; readonly rows: number };

/** Every app's data as a stream, the same on every back end. The apps need not be installed. */
export interface StoreTransfer {
  /** A snapshot, as of the request for the first record. Fails during an upgrade. */
  export(options?: { readonly forBackup?: boolean }): AsyncIterable<StoreRecord>;
  /** Replaces all data in one step, or changes nothing. Refused once any app has opened an entity. */
  import(records: AsyncIterable<StoreRecord> | Iterable<StoreRecord>): Promise<void>;
}

export const StoreTransfer = token<StoreTransfer>('caravan.store-transfer');
