import { type Disposable, token } from '@caravan/kernel/model';

/** Turns an app's values into bytes and back. `@caravan/sdk/protobuf` makes one from a `.proto` text. */
export interface Serializer<T> {
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
}

export interface SubscribeOptions {
  /** Called when messages were lost: this member was cut off for longer than the team keeps its history. */
  readonly onMissed?: () => unknown;
}

/** Every subscriber, the publisher's own member included, gets the messages in one and the same order. */
export interface Topic<T> {
  /** One publisher's messages keep the order of its calls. */
  publish(message: T): Promise<void>;
  /** Hears all that is published once this has resolved. The next call waits for the listener's promise. */
  subscribe(listener: (message: T) => unknown, options?: SubscribeOptions): Promise<Disposable>;
}

export interface MapEntry<T> {
  readonly key: string;
  readonly value: T;
  /** Grows with each write to the key. */
  readonly version: number;
}

export type MapEvent<T> =
  ({ readonly type: 'added' | 'updated' } & MapEntry<T>) | { readonly type: 'removed'; readonly key: string };

/** Reads and writes are linearizable. */
export interface SharedMap<T> {
  get(key: string): Promise<MapEntry<T> | undefined>;
  /** Gives the entry's new version. */
  put(key: string, value: T): Promise<number>;
  /** Writes only if the entry has that version (undefined: is absent). Gives the new version, or undefined. */
  compareAndSet(key: string, version: number | undefined, value: T): Promise<number | undefined>;
  /** With a version, deletes only that version, and says whether it did. */
  delete(key: string, version?: number): Promise<boolean>;
  /** By key, fetched a page at a time. */
  entries(): AsyncIterable<MapEntry<T>>;
  /** Starts with `added` for each entry. After a long cut, several changes to a key may come as one. */
  onChange(listener: (event: MapEvent<T>) => unknown): Promise<Disposable>;
}

export interface LockOptions {
  /** How long the lock outlasts a holder that has gone silent: 2,000 to 600,000. Default 5,000. */
  readonly leaseMs?: number;
  /** How long to wait for it; 0 tries once. Default 30,000. */
  readonly waitMs?: number;
}

export interface Lock {
  /** Higher than that of every earlier holder. Hand it to what the lock protects, which should refuse lower ones. */
  readonly fencingToken: number;
  /** Aborted once the lock is released or may have been lost. */
  readonly signal: AbortSignal;
  release(): Promise<void>;
}

/**
 * State that an app shares with itself on the other members of a team. A standalone controller serves the same
 * calls from memory, until it stops. Names are the app's own: up to 100 letters, digits, `_`, `.` and `-`.
 *
 * Without quorum, calls throw `unavailable`. With the code `outcome-unknown`, the write may still have happened.
 */
export interface Coordination {
  topic<T>(name: string, serializer: Serializer<T>): Topic<T>;
  map<T>(namespace: string, serializer: Serializer<T>): SharedMap<T>;
  /** First come, first served, and not re-entrant. Undefined if the wait ran out. It goes when the component does. */
  lock(name: string, options?: LockOptions): Promise<Lock | undefined>;
}

export const Coordination = token<Coordination>('caravan.coordination');
