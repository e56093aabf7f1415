import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { types } from 'cassandra-driver';
import type { Connection, Statement } from './connection.ts';
import { isContention, unavailable } from './faults.ts';

const LEASE_SECONDS = 10;
/** We stop trusting our lease well before the others may take it for ended. */
const TRUSTED_MS = 7000;
const HEARTBEAT = { readTimeout: 3000 };
const LOCK_WAIT_MS = 10_000;
const CONTENDED_TRIES = 3;

/** The controllers that use the keyspace, each alive while it renews a lease, and the locks that they hold. */
export class Members {
  departures = 0;
  readonly #held = new Set<string>();
  /** A row for each run, so that an earlier goodbye cannot hide us after the clock was set back. */
  readonly #run = randomUUID();
  #seen: string[] = [];
  #renewedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly connection: Connection,
    private readonly self: string,
  ) {}

  /** Throws if a lock of ours may have been taken over, as after a long pause. */
  checkLocks(): void {
    if (this.#held.size > 0 && performance.now() - this.#renewedAt > TRUSTED_MS)
      throw unavailable(
        'store-unreachable',
        'This controller was out of touch with Cassandra for too long to finish a change. Try again.',
      );
  }

  /** Whether other controllers were alive when we last looked. */
  get hasCompany(): boolean {
    return this.#seen.length > 0;
  }

  async renew(): Promise<void> {
    // Steps that held a lock through a lapse must fail before the lease counts again.
    this.checkLocks();
    const started = performance.now();
    await this.connection.run(
      [
        `INSERT INTO @members (team, name, run) VALUES (0, ?, ?) USING TTL ${LEASE_SECONDS}`,
        this.self,
        this.#run,
      ],
      HEARTBEAT,
    );
    this.checkLocks();
    this.#renewedAt = started;
    await this.others();
  }

  async others(): Promise<string[]> {
    const rows = await this.connection.run(['SELECT name FROM @members WHERE team = 0'], HEARTBEAT);
    const others = rows.map((row): string => row.name).filter((name) => name !== this.self);
    if (this.#seen.some((name) => !others.includes(name))) this.departures++;
    this.#seen = others;
    return others;
  }

  async leave(): Promise<void> {
    await this.connection.run(
      ['DELETE FROM @members WHERE team = 0 AND name = ? AND run = ?', this.self, this.#run],
      HEARTBEAT,
    );
  }

  /** False if another controller keeps it for too long. Follow it with `unlock` whatever happens. */
  async lock(name: string): Promise<boolean> {
    if (performance.now() - this.#renewedAt > TRUSTED_MS / 2) await this.renew();
    this.#held.add(name);
    for (const deadline = performance.now() + LOCK_WAIT_MS; performance.now() < deadline; ) {
      const row = await this.#conditionally([
        'INSERT INTO @locks (name, owner) VALUES (?, ?) IF NOT EXISTS',
        name,
        this.self,
      ]);
      if (row?.['[applied]'] || row?.owner === this.self) return true;
      if ((await this.others()).includes(row?.owner)) await sleep(20 + Math.random() * 100);
      else await this.#release(name, row?.owner);
    }
    return false;
  }

  async unlock(name: string): Promise<void> {
    this.#held.delete(name);
    await this.#release(name, this.self);
  }

  /** Frees the locks that a crash or a fault kept us from giving back. */
  async releaseForgotten(): Promise<void> {
    for await (const { name, owner } of this.connection.pages(['SELECT name, owner FROM @locks']))
      if (owner === this.self && !this.#held.has(name)) await this.#release(name, owner);
  }

  async #release(name: string, owner: string): Promise<void> {
    await this.#conditionally(['DELETE FROM @locks WHERE name = ? IF owner = ?', name, owner]);
  }

  /** Contenders can make each other time out, which says nothing of Cassandra's health. */
  async #conditionally(statement: Statement): Promise<types.Row | undefined> {
    for (let tries = 1; ; tries++) {
      try {
        return (await this.connection.run(statement, { isIdempotent: false }))[0];
      } catch (error) {
        if (tries === CONTENDED_TRIES || !isContention(error)) throw error;
      }
    }
  }
}
