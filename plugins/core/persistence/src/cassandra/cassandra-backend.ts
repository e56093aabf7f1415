import { type CaravanError, type CassandraSettings, messageOf } from '@caravan/sdk';
import type { Backend, Change, Range, Sharing, Slice, Table } from '../backend.ts';
import { Connection } from './connection.ts';
import { faultOf, isQueryFailure, unavailable } from './faults.ts';
import { Intents } from './intents.ts';
import { Members } from './members.ts';
import { Reader } from './reader.ts';
import { TableStates } from './table-states.ts';
import { Writer } from './writer.ts';

interface Parts {
  readonly connection: Connection;
  readonly members: Members;
  readonly states: TableStates;
  readonly intents: Intents;
  readonly reader: Reader;
  readonly writer: Writer;
}

const RENEW_MS = 2000;

/** The shared back end: one keyspace, used by any number of controllers. */
export class CassandraBackend implements Backend, Sharing {
  fault: CaravanError | undefined;
  readonly sharing: Sharing = this;
  #parts: Parts | undefined;
  #probing: Promise<void> | undefined;
  #renewing: NodeJS.Timeout | undefined;
  #departuresHandled = 0;
  #closed = false;

  constructor(
    private readonly settings: CassandraSettings,
    readonly self: string,
  ) {
    this.fault = unavailable(
      'store-unreachable',
      `Cassandra at ${settings.hosts.join(', ')} has not answered yet.`,
    );
  }

  get departures(): number {
    return this.#departuresHandled;
  }

  create(table: Table): Promise<void> {
    return this.unseal(table);
  }

  drop(table: Table): Promise<void> {
    return this.#use(({ states }) => states.drop(table));
  }

  get(table: Table, key: string): Promise<string | undefined> {
    return this.#reading(table, (reader) => reader.get(table, key));
  }

  read(table: Table, range: Range, descending: boolean, limit: number): Promise<Slice> {
    return this.#reading(table, (reader) => reader.read(table, range, descending, limit));
  }

  count(table: Table, range: Range): Promise<number> {
    return this.#reading(table, (reader) => reader.count(table, range));
  }

  write(table: Table, changes: readonly Change[]): Promise<void> {
    return this.#use(({ writer, states }) => writer.write(table, changes, () => states.checkWritable(table)));
  }

  async flushed(): Promise<void> {
    await this.#parts?.writer.flushed();
  }

  others(): Promise<string[]> {
    return this.#use(({ members }) => members.others());
  }

  seal(table: Table): Promise<void> {
    return this.#use(({ states }) => states.seal(table));
  }

  unseal(table: Table): Promise<void> {
    return this.#use(({ states }) => states.unseal(table));
  }

  async locked<T>(name: string, step: () => Promise<T>): Promise<T> {
    const { members } = this.#working();
    try {
      if (!(await this.#use(() => members.lock(name))))
        throw unavailable(
          'store-changing',
          `Another controller is changing the data of ${name}. Try again after.`,
        );
      return await step();
    } finally {
      // The fault that this records makes a later probe give the lock back.
      await members.unlock(name).catch((error) => this.#explain(error));
    }
  }

  damaged(cause: unknown): CaravanError {
    const message = `A row in the keyspace "${this.settings.keyspace}" is damaged (${messageOf(cause)}). Repair the keyspace, or restore a backup.`;
    return this.#explain(unavailable('store-damaged', message, cause), true);
  }

  probe(): Promise<void> {
    this.#probing ??= this.#probe()
      .catch((error) => void this.#explain(error, true))
      .finally(() => {
        this.#probing = undefined;
      });
    return this.#probing;
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#renewing);
    const parts = this.#parts;
    this.#parts = undefined;
    if (!this.fault) await parts?.writer.reconcile().catch(() => {});
    if (!this.fault) await parts?.members.leave().catch(() => {});
    await parts?.connection.close();
  }

  async #probe(): Promise<void> {
    if (this.#closed) return;
    const found = this.fault;
    const parts = this.#parts ?? (await this.#connect());
    if (!parts) return;
    const { members, intents, writer } = parts;
    await members.renew();
    const { departures } = members;
    if (found) await members.releaseForgotten();
    if (found || departures !== this.#departuresHandled) await intents.replay(() => members.others());
    this.#departuresHandled = departures;
    await writer.reconcile();
    // A call that failed meanwhile may have left something for the next probe to finish.
    if (this.fault === found) this.fault = undefined;
  }

  async #connect(): Promise<Parts | undefined> {
    const connection = await Connection.open(this.settings);
    if (this.#closed) return void (await connection.close());
    const members = new Members(connection, this.self);
    const intents = new Intents(connection, this.self);
    this.#parts = {
      connection,
      members,
      intents,
      states: new TableStates(connection, members),
      reader: new Reader(connection),
      writer: new Writer(connection, intents, () => members.hasCompany),
    };
    // Probes pause while the engine recovers, and the lease must not. They report what fails here.
    this.#renewing = setInterval(() => members.renew().catch(() => {}), RENEW_MS).unref();
    return this.#parts;
  }

  /** During a fault calls fail at once, so that none piles up or sees half of a batch. */
  #working(): Parts {
    if (this.fault) throw this.fault;
    if (!this.#parts) throw unavailable('store-closed', 'The store is closed.');
    this.#parts.members.checkLocks();
    return this.#parts;
  }

  async #use<T>(call: (parts: Parts) => Promise<T>): Promise<T> {
    const parts = this.#working();
    try {
      return await call(parts);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  #reading<T>(table: Table, read: (reader: Reader) => Promise<T>): Promise<T> {
    return this.#use(async ({ reader, states }) => {
      const result = await read(reader);
      await states.checkReadable(table);
      return result;
    });
  }

  #explain(error: unknown, always = false): CaravanError {
    const fault = faultOf(this.settings, error);
    if (always || (fault !== error && !isQueryFailure(error))) this.fault = fault;
    return fault;
  }
}
