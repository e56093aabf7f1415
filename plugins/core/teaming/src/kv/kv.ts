import { CaravanError } from '@caravan/sdk';

export interface Entry {
  readonly key: string;
  readonly value: Buffer;
  /** The revisions of the store at which the key was last written, and at which it was made. */
  readonly revision: number;
  readonly created: number;
}

export type Change = Entry | { readonly key: string; readonly value?: undefined; readonly revision: number };

export interface Page {
  readonly entries: Entry[];
  readonly revision: number;
  readonly more: boolean;
}

export interface Transaction {
  /** The revision that each key must have; 0 for a key that must be absent. */
  readonly expect?: Readonly<Record<string, number>>;
  readonly put?: readonly { readonly key: string; readonly value: Uint8Array; readonly lease?: string }[];
  readonly delete?: readonly string[];
  readonly deletePrefixes?: readonly string[];
}

/** The part of etcd's model that teaming uses. All reads are linearizable. */
export interface Kv {
  get(key: string): Promise<Entry | undefined>;
  /** In key order, from after the given key. `at` reads an earlier revision. */
  page(prefix: string, limit: number, after?: string, at?: number): Promise<Page>;
  /** Gives the new revision, or undefined if an expectation failed. */
  commit(transaction: Transaction): Promise<number | undefined>;
  /**
   * Hands over each change after the revision, in order and over any number of reconnects, and waits for `take`.
   * It ends when the signal is aborted, or when the history that it needs is gone.
   */
  watch(
    prefix: string,
    after: number,
    take: (changes: Change[]) => unknown,
    signal: AbortSignal,
  ): Promise<void>;
  grant(seconds: number): Promise<string>;
  /** False once the lease is over. */
  renew(lease: string, timeoutMs: number): Promise<boolean>;
  revoke(lease: string): Promise<void>;
}

export function unavailable(code: string, message: string): CaravanError {
  return new CaravanError('unavailable', code, message);
}
