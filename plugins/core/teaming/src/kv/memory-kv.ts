import { EventEmitter, once } from 'node:events';
import { CaravanError } from '@caravan/sdk';
import { type Change, type Entry, type Kv, type Page, type Transaction, unavailable } from './kv.ts';

const MAX_BYTES = 128 * 2 ** 20;
const MAX_HISTORY_BYTES = 16 * 2 ** 20;
/** Roughly what an entry costs beyond its key and value. */
const OVERHEAD_BYTES = 200;

const sizeOf = ({ key, value }: Change): number => OVERHEAD_BYTES + key.length + (value?.length ?? 0);

/** A standalone controller's store. Its leases never run out: their holders cannot outlive it, nor it them. */
export class MemoryKv implements Kv {
  readonly #entries = new Map<string, Entry & { readonly lease?: string }>();
  readonly #leases = new Map<string, Set<string>>();
  readonly #events = new EventEmitter().setMaxListeners(0);
  #history: Change[] = [];
  #historyBytes = 0;
  #bytes = 0;
  #granted = 0;
  // Starts from the time, so that fencing tokens keep growing over a restart.
  #revision = Date.now() * 1000;
  #compacted = this.#revision;

  async get(key: string): Promise<Entry | undefined> {
    return this.#entries.get(key);
  }

  /** Gives all at once, since it cannot read an earlier revision for a second page. */
  async page(prefix: string, limit: number): Promise<Page> {
    const entries =
      limit === 0 ? [] : [...this.#entries.values()].filter(({ key }) => key.startsWith(prefix));
    const byKey = (a: Entry, b: Entry): number => Buffer.compare(Buffer.from(a.key), Buffer.from(b.key));
    return { entries: entries.sort(byKey), revision: this.#revision, more: false };
  }

  async commit({
    expect = {},
    put = [],
    delete: keys = [],
    deletePrefixes = [],
  }: Transaction): Promise<number | undefined> {
    if (
      Object.entries(expect).some(([key, revision]) => (this.#entries.get(key)?.revision ?? 0) !== revision)
    ) {
      return undefined;
    }
    if (put.some(({ lease }) => lease && !this.#leases.has(lease)))
      throw unavailable('lease-ended', 'The lease is over.');
    if (put.length > 0 && this.#bytes > MAX_BYTES) {
      const message =
        'Shared maps hold 128 MB, which is the limit of a standalone controller. Delete some entries.';
      throw new CaravanError('too-large', 'coordination-full', message);
    }
    const revision = ++this.#revision;
    const prefixed = deletePrefixes.flatMap((prefix) =>
      [...this.#entries.keys()].filter((key) => key.startsWith(prefix)),
    );
    for (const key of [...keys, ...prefixed]) if (this.#remove(key)) this.#record({ key, revision });
    for (const { key, value, lease } of put) {
      const created = this.#remove(key)?.created ?? revision;
      const entry = { key, value: Buffer.from(value), revision, created, lease };
      this.#entries.set(key, entry);
      this.#bytes += sizeOf(entry);
      if (lease) this.#leases.get(lease)?.add(key);
      this.#record(entry);
    }
    this.#events.emit('change');
    return revision;
  }

  async watch(
    prefix: string,
    after: number,
    take: (changes: Change[]) => unknown,
    signal: AbortSignal,
  ): Promise<void> {
    for (let seen = after; !signal.aborted && seen >= this.#compacted; ) {
      const news = this.#history.slice(this.#history.findLastIndex(({ revision }) => revision <= seen) + 1);
      const changes = news.filter(({ key }) => key.startsWith(prefix));
      seen = this.#revision;
      if (changes.length > 0) await take(changes);
      else await once(this.#events, 'change', { signal }).catch(() => {});
    }
  }

  async grant(): Promise<string> {
    const lease = String(++this.#granted);
    this.#leases.set(lease, new Set());
    return lease;
  }

  async renew(lease: string): Promise<boolean> {
    return this.#leases.has(lease);
  }

  async revoke(lease: string): Promise<void> {
    const keys = [...(this.#leases.get(lease) ?? [])];
    this.#leases.delete(lease);
    await this.commit({ delete: keys });
  }

  #remove(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#bytes -= sizeOf(entry);
    if (entry.lease) this.#leases.get(entry.lease)?.delete(key);
    return entry;
  }

  #record(change: Change): void {
    this.#history.push(change);
    this.#historyBytes += sizeOf(change);
    if (this.#historyBytes <= MAX_HISTORY_BYTES) return;
    const dropped = this.#history.splice(0, this.#history.length >> 1);
    for (const old of dropped) this.#historyBytes -= sizeOf(old);
    this.#compacted = dropped.at(-1)?.revision ?? this.#compacted;
  }
}
