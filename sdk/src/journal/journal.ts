import type { Dao, Entity, Store } from '@caravan/api';
import {
  CaravanError,
  type ComponentContext,
  type Dynamic,
  type Health,
  messageOf,
} from '@caravan/kernel/model';
import type { Static, TObject } from '@sinclair/typebox';
import { TimeUids, uidsBetween } from './time-uid.ts';

const CAPACITY = 10_000;
const BATCH = 100;
const RETRY_MS = 1000;

type Rows<Schema extends TObject> = Dao<Static<Schema>, string>;

/**
 * A table of things that happened, keyed by a `uid` that sorts by time. A writer never waits and never fails:
 * up to 10,000 rows are held in memory while the store is down, and the app's health warns of it.
 */
export class Journal<Schema extends TObject> {
  readonly #uids = new TimeUids();
  readonly #waiting = new Map<string, Static<Schema>>();
  #opened: { readonly store: Store; readonly rows: Promise<Rows<Schema>> } | undefined;
  #lastSave: Promise<void> = Promise.resolve();
  #queued = false;
  /** Why the last save failed. A retry is due for as long as this is set. */
  #problem: string | undefined;
  #dropped = 0;

  constructor(
    private readonly entity: Entity<Schema, 'uid'>,
    private readonly store: Dynamic<Store>,
    private readonly context: ComponentContext<unknown>,
  ) {
    context.addHealthCheck(() => this.#health());
    context.onDeactivate(async () => {
      await this.#save();
      if (this.#waiting.size > 0) context.log.error(`${this.#describeWaiting()}; they are lost`);
    });
  }

  newUid(time: number): string {
    return this.#uids.next(time);
  }

  /** Adds or replaces a row. */
  write(row: Static<Schema> & { readonly uid: string }): void {
    if (this.#waiting.size >= CAPACITY && !this.#waiting.has(row.uid)) {
      this.#dropped++;
      return;
    }
    this.#waiting.set(row.uid, row);
    if (!this.#problem) void this.#save();
  }

  /** The table, once what was written is in it or has failed to get there. Throws `unavailable`. */
  async rows(): Promise<Rows<Schema>> {
    await this.#save();
    return this.#open();
  }

  /** Deletes the rows from before `time`, a batch at a time. Gives their number. */
  async trim(time: number): Promise<number> {
    const rows = (await this.rows()) as unknown as Dao<{ uid: string }, string>;
    let trimmed = 0;
    while (!this.context.scope.disposed) {
      const page = await rows.find({ where: { uid: uidsBetween(0, time - 1) }, limit: BATCH });
      if (page.rows.length === 0) break;
      await rows.batch(page.rows.map(({ uid }) => ({ delete: uid })));
      trimmed += page.rows.length;
    }
    return trimmed;
  }

  async #open(): Promise<Rows<Schema>> {
    const store = this.store.current;
    if (!store)
      throw new CaravanError(
        'unavailable',
        'no-store',
        'The store is down. The health of caravan.persistence says why.',
      );
    if (this.#opened?.store !== store)
      this.#opened = { store, rows: store.open(this.entity) as unknown as Promise<Rows<Schema>> };
    try {
      return await this.#opened.rows;
    } catch (error) {
      this.#opened = undefined;
      throw error;
    }
  }

  /** Never rejects. Callers share the one save that is yet to begin, so a steady writer holds no reader up. */
  #save(): Promise<void> {
    if (this.#queued || this.#waiting.size === 0) return this.#lastSave;
    this.#queued = true;
    this.#lastSave = this.#lastSave.then(() => {
      this.#queued = false;
      return this.#saveWaiting();
    });
    return this.#lastSave;
  }

  async #saveWaiting(): Promise<void> {
    try {
      const rows = await this.#open();
      const all = [...this.#waiting];
      for (let at = 0; at < all.length; at += BATCH) {
        const batch = all.slice(at, at + BATCH);
        await this.#put(
          rows,
          batch.map(([, row]) => row),
        );
        for (const [uid, row] of batch) if (this.#waiting.get(uid) === row) this.#waiting.delete(uid);
      }
    } catch (error) {
      return this.#failed(error);
    }
    if (this.#dropped > 0)
      this.context.log.error(
        `${this.#dropped} ${this.entity.name} rows were dropped while ${CAPACITY} waited for the store`,
      );
    this.#dropped = 0;
    this.#problem = undefined;
  }

  /** A row that the store will never take must not hold up the others. */
  async #put(rows: Rows<Schema>, batch: readonly Static<Schema>[]): Promise<void> {
    try {
      await rows.batch(batch.map((put) => ({ put })));
    } catch (err) {
      if (!(err instanceof CaravanError) || (err.kind !== 'invalid' && err.kind !== 'too-large')) throw err;
      if (batch.length === 1) this.context.log.error({ err }, `The store refused a ${this.entity.name} row`);
      else for (const row of batch) await this.#put(rows, [row]);
    }
  }

  #failed(error: unknown): void {
    const first = !this.#problem;
    this.#problem = messageOf(error);
    if (!first) return;
    this.context.log.warn(this.#describeWaiting());
    const retry = (): void => {
      if (this.#problem && !this.context.scope.disposed)
        this.context.after(RETRY_MS, () => this.#save().then(retry));
    };
    retry();
  }

  #describeWaiting(): string {
    const dropped = this.#dropped > 0 ? ` and ${this.#dropped} more were dropped` : '';
    return `${this.#waiting.size} ${this.entity.name} rows wait for the store${dropped}: ${this.#problem}`;
  }

  #health(): Health {
    return this.#problem ? { status: 'WARN', reason: this.#describeWaiting() } : { status: 'OK' };
  }
}
