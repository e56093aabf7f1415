import { type DaoOf, Serial, type Store } from '@caravan/sdk';
import type { Environment } from '../settings.ts';
import { FACTS, type Facts, SETTINGS, type Settings } from './records.ts';

const WRITE_DELAY_MS = 500;
const RETRY_MS = 5000;
const BATCH_ROWS = 100;
const BATCH_BYTES = 2 << 20;

export interface Stored {
  settings?: Settings;
  facts?: Facts;
}

/** The inventory in the store. Facts are written a little later, so that nothing waits for the database. */
export class Archive {
  /** Hears which devices this member has written. */
  onWritten: (uids: readonly string[]) => void = () => {};
  /** Whoever reads rows and acts on them does both in one task. */
  readonly queue = new Serial();
  readonly #unwritten = new Map<string, Facts>();
  #scheduled = false;

  private constructor(
    private readonly settings: DaoOf<typeof SETTINGS>,
    private readonly facts: DaoOf<typeof FACTS>,
    private readonly environment: Environment,
  ) {}

  static async open(store: Store, environment: Environment): Promise<Archive> {
    const archive = new Archive(await store.open(SETTINGS), await store.open(FACTS), environment);
    environment.onDeactivate(() => archive.#flush());
    return archive;
  }

  /** The named devices, or all. One that is not stored has an empty entry, or none. */
  async read(uids?: readonly string[]): Promise<Map<string, Stored>> {
    const found = new Map<string, Stored>();
    if (uids) {
      for (const uid of uids)
        found.set(uid, { settings: await this.settings.get(uid), facts: await this.facts.get(uid) });
      return found;
    }
    for await (const settings of this.settings.scan()) found.set(settings.uid, { settings });
    for await (const facts of this.facts.scan()) found.set(facts.uid, { ...found.get(facts.uid), facts });
    return found;
  }

  isUnwritten(uid: string): boolean {
    return this.#unwritten.has(uid);
  }

  async putSettings(settings: Settings): Promise<void> {
    await this.settings.put(settings);
    this.onWritten([settings.uid]);
  }

  putFacts(facts: Facts): void {
    this.#unwritten.set(facts.uid, facts);
    this.#schedule(WRITE_DELAY_MS);
  }

  async delete(uid: string): Promise<void> {
    await this.facts.delete(uid);
    await this.settings.delete(uid);
    this.onWritten([uid]);
  }

  discard(uid: string): void {
    this.#unwritten.delete(uid);
  }

  #schedule(delay: number): void {
    if (this.#scheduled || this.environment.scope.disposed) return;
    this.#scheduled = true;
    this.environment.after(delay, () => this.#flush());
  }

  async #flush(): Promise<void> {
    let delay = WRITE_DELAY_MS;
    try {
      for (let left = this.#unwritten.size; left > 0 && this.#unwritten.size > 0; )
        left -= await this.queue.run(() => this.#writeBatch());
    } catch (err) {
      this.environment.log.warn({ err }, 'Could not store the inventory; trying again soon');
      delay = RETRY_MS;
    }
    this.#scheduled = false;
    if (this.#unwritten.size > 0) this.#schedule(delay);
  }

  async #writeBatch(): Promise<number> {
    const rows: Facts[] = [];
    let bytes = 0;
    for (const row of this.#unwritten.values()) {
      if (rows.length === BATCH_ROWS || bytes > BATCH_BYTES) break;
      bytes += Buffer.byteLength(JSON.stringify(row));
      rows.push(row);
    }
    if (rows.length === 0) return 0;
    await this.facts.batch(rows.map((put) => ({ put })));
    for (const row of rows) if (this.#unwritten.get(row.uid) === row) this.#unwritten.delete(row.uid);
    this.onWritten(rows.map(({ uid }) => uid));
    return rows.length;
  }
}
