import { setTimeout as sleep } from 'node:timers/promises';
import type { Table } from '../backend.ts';
import { changing } from '../catalogue.ts';
import type { Connection } from './connection.ts';
import type { Members } from './members.ts';

type State = 'open' | 'sealed' | 'gone';

/** How long a state that was read may be relied on, and so how long a change of state takes to hold. */
const FRESH_MS = 1000;
const BY_KEY = ['rows_by_key', 'rows_by_index', 'large_rows', 'claims'];
/** Puts a drop after every write, also one from a controller whose clock is ahead. */
const DROP_AHEAD_MS = 86_400_000;

/** Keeps a controller from using a table that another has begun to copy, or has dropped. */
export class TableStates {
  readonly #known = new Map<string, { readonly askedAt: number; readonly state: Promise<State> }>();

  constructor(
    private readonly connection: Connection,
    private readonly members: Members,
  ) {}

  /** Call after a read. */
  async checkReadable(table: Table): Promise<void> {
    if ((await this.#state(table)) === 'gone') throw changing();
  }

  /** Call before a write, and again before it is acknowledged. */
  async checkWritable(table: Table): Promise<void> {
    const state = await this.#state(table);
    if (state === 'gone') throw changing();
    if (state === 'sealed')
      throw changing('Another controller is migrating this data for a new version of the app.');
  }

  /** Also creates it. */
  async unseal(table: Table): Promise<void> {
    await this.#set(table, false);
  }

  async seal(table: Table): Promise<void> {
    await this.#set(table, true);
    await this.#untilKnownToAll();
  }

  async drop({ id }: Table): Promise<void> {
    const { connection } = this;
    const stamp = (Date.now() + DROP_AHEAD_MS) * 1000;
    await connection.run(['DELETE FROM @states USING TIMESTAMP ? WHERE tbl = ?', stamp, id]);
    this.#known.delete(id);
    await this.#untilKnownToAll();
    await Promise.all(
      BY_KEY.map((name) =>
        connection.run([
          `DELETE FROM @${name} USING TIMESTAMP ? WHERE tbl = ? AND bucket IN ?`,
          stamp,
          id,
          connection.buckets,
        ]),
      ),
    );
  }

  async #set({ id }: Table, sealed: boolean): Promise<void> {
    const [row] = await this.connection.run([
      'SELECT sealed, writetime(sealed) AS stamp FROM @states WHERE tbl = ?',
      id,
    ]);
    if (row?.sealed !== sealed) {
      const stamp = Math.max(Date.now() * 1000, Number(row?.stamp ?? 0) + 1);
      await this.connection.run([
        'UPDATE @states USING TIMESTAMP ? SET sealed = ? WHERE tbl = ?',
        stamp,
        sealed,
        id,
      ]);
    }
    this.#known.delete(id);
  }

  async #untilKnownToAll(): Promise<void> {
    if ((await this.members.others()).length > 0) await sleep(FRESH_MS * 1.1);
  }

  #state({ id }: Table): Promise<State> {
    const askedAt = performance.now();
    const known = this.#known.get(id);
    if (known && askedAt - known.askedAt < FRESH_MS) return known.state;
    const state = this.connection
      .run(['SELECT sealed FROM @states WHERE tbl = ?', id])
      .then(([row]): State => (row ? (row.sealed ? 'sealed' : 'open') : 'gone'));
    this.#known.set(id, { askedAt, state });
    state.catch(() => this.#known.delete(id));
    return state;
  }
}
