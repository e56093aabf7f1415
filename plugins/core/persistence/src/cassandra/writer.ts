import { randomBytes } from 'node:crypto';
import type { Change, Table } from '../backend.ts';
import { type Claim, readClaims, retire, statementsOf } from './claims.ts';
import type { Connection, Statement } from './connection.ts';
import type { Intents, Mutation } from './intents.ts';

/** Cassandra warns of a logged batch over 5 KiB, and refuses one over 50 KiB. */
const LOGGED_CHARACTERS = 4096;
/** Well within Cassandra's 16 MiB for a mutation. */
const MUTATION_CHARACTERS = 1024 * 1024;
const STATEMENT_OVERHEAD = 40;
/** Past this many unchecked keys, writers wait for the check. */
const UNCHECKED_KEYS = 20_000;

const newWriterName = (): string => randomBytes(6).toString('base64url');

function sizeOf(statements: readonly Statement[]): number {
  let size = 0;
  for (const statement of statements) {
    size += STATEMENT_OVERHEAD;
    for (let at = 1; at < statement.length; at++) size += (statement[at] as { length?: number }).length ?? 0;
  }
  return size;
}

export class Writer {
  #name = newWriterName();
  /** The latest write under way to each row. */
  readonly #latest = new Map<string, Promise<unknown>>();
  /** Rows that another write may have raced ours for. */
  #unchecked = new Map<Table, Set<string>>();

  constructor(
    private readonly connection: Connection,
    private readonly intents: Intents,
    private readonly hasCompany: () => boolean,
  ) {}

  /** `check` runs when the write's turn has come, and again after it. */
  async write(table: Table, changes: readonly Change[], check: () => Promise<void>): Promise<void> {
    const rows = changes.map(({ key }) => `${table.id}/${key}`);
    const before = rows.flatMap((row) => this.#latest.get(row) ?? []);
    const written = Promise.allSettled(before).then(() => this.#write(table, changes, check));
    for (const row of rows) this.#latest.set(row, written);
    try {
      await written;
    } finally {
      for (const row of rows) if (this.#latest.get(row) === written) this.#latest.delete(row);
    }
  }

  async flushed(): Promise<void> {
    await Promise.allSettled(new Set(this.#latest.values()));
  }

  /** Removes the copies of writes that lost a race. Of two that race, at least one sees both claims here. */
  async reconcile(): Promise<void> {
    const unchecked = this.#unchecked;
    this.#unchecked = new Map();
    try {
      for (const [table, keys] of unchecked)
        for (const [key, claims] of await readClaims(this.connection, table, [...keys])) {
          const winner = claims.reduce((a, b): Claim => (b.stamp > a.stamp ? b : a));
          const address = [table.id, this.connection.bucketOf(key), key] as const;
          const losers = claims.filter(({ stamp }) => stamp < winner.stamp);
          if (losers.length > 0)
            await this.connection.batch(losers.flatMap((loser) => retire(address, loser, winner)));
        }
    } catch (error) {
      for (const [table, keys] of unchecked) this.#checkLater(table, keys);
      throw error;
    }
  }

  async #write(table: Table, changes: readonly Change[], check: () => Promise<void>): Promise<void> {
    await check();
    const keys = changes.map(({ key }) => key);
    const { mutations, size } = this.#plan(table, changes, await readClaims(this.connection, table, keys));
    try {
      if (mutations.length > 1 && size > LOGGED_CHARACTERS) await this.intents.apply(mutations);
      else await this.connection.batch(mutations.flat(), mutations.length > 1);
    } catch (error) {
      // It may still land, so later writes must not overwrite its claims unseen.
      this.#name = newWriterName();
      this.#checkLater(table, keys);
      throw error;
    }
    if (this.hasCompany() && this.#checkLater(table, keys) > UNCHECKED_KEYS) await this.reconcile();
    await check();
  }

  #plan(
    table: Table,
    changes: readonly Change[],
    claims: Map<string, Claim[]>,
  ): { mutations: Mutation[]; size: number } {
    const filling = new Map<number, { statements: Statement[]; size: number }>();
    const mutations: Mutation[] = [];
    let total = 0;
    for (const change of changes) {
      const bucket = this.connection.bucketOf(change.key);
      const statements = statementsOf(
        [table.id, bucket, change.key],
        change,
        this.#name,
        claims.get(change.key),
      );
      let mutation = filling.get(bucket);
      if (!mutation || mutation.size > MUTATION_CHARACTERS) {
        mutation = { statements: [], size: 0 };
        filling.set(bucket, mutation);
        mutations.push(mutation.statements);
      }
      const size = sizeOf(statements);
      mutation.statements.push(...statements);
      mutation.size += size;
      total += size;
    }
    return { mutations, size: total };
  }

  #checkLater(table: Table, keys: Iterable<string>): number {
    const unchecked = this.#unchecked.get(table) ?? new Set();
    for (const key of keys) unchecked.add(key);
    this.#unchecked.set(table, unchecked);
    return unchecked.size;
  }
}
