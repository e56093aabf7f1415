import { CaravanError } from '@caravan/sdk';
import type { Backend, Change, Table } from './backend.ts';
import { compareText } from './encoding.ts';
import { LIMITS } from './limits.ts';
import { pagesOf } from './tables.ts';

const IMAGE_OVERHEAD = 64;

interface TableView {
  /** What rows held when the snapshot began, for those written since. Undefined where there was no row. */
  readonly images: Map<string, string | undefined>;
  /** The last key that was read, or true once all were. */
  passed?: string | true;
}

/** The store as it stood at one moment. Each table can be read once. */
export class Snapshot {
  readonly #views = new Map<string, TableView>();
  #characters = 0;
  #failure: unknown;

  constructor(private readonly backend: Backend) {}

  /** Keeps what these changes will overwrite. Never rejects: the snapshot fails instead of the write. */
  async preserve(table: Table, changes: readonly Change[]): Promise<void> {
    const view = this.#viewOf(table);
    const needed = (key: string): boolean =>
      !this.#failure &&
      !view.images.has(key) &&
      view.passed !== true &&
      (view.passed === undefined || compareText(key, view.passed) > 0);
    try {
      const reads = changes
        .filter(({ key }) => needed(key))
        .map(async ({ key }) => {
          const body = await this.backend.get(table, key);
          if (needed(key)) this.#keep(view, key, body);
        });
      await Promise.all(reads);
    } catch (error) {
      this.#failure ??= error;
    }
  }

  /** Rows come in key order, except that those written meanwhile come last. */
  async *bodies(table: Table): AsyncGenerator<string[]> {
    const view = this.#viewOf(table);
    for await (const page of pagesOf(this.backend, table)) {
      if (this.#failure) throw this.#failure;
      view.passed = page.at(-1)?.position;
      yield page.filter(({ position }) => !view.images.has(position)).map(({ body }) => body);
    }
    view.passed = true;
    if (this.#failure) throw this.#failure;
    yield [...view.images.values()].filter((body) => body !== undefined);
    for (const [key, body] of view.images) this.#characters -= sizeOf(key, body);
    view.images.clear();
  }

  #keep(view: TableView, key: string, body: string | undefined): void {
    view.images.set(key, body);
    this.#characters += sizeOf(key, body);
    if (this.#characters <= LIMITS.snapshotCharacters) return;
    const message =
      'Too much data was overwritten while the store was being read. Try again at a quieter time.';
    this.#failure = new CaravanError('unavailable', 'store-too-busy', message);
    for (const { images } of this.#views.values()) images.clear();
  }

  #viewOf({ id }: Table): TableView {
    const view = this.#views.get(id) ?? { images: new Map() };
    this.#views.set(id, view);
    return view;
  }
}

function sizeOf(key: string, body = ''): number {
  return key.length + body.length + IMAGE_OVERHEAD;
}

/** The way of apps' writes to the back end. While a snapshot is open, each first lets it keep the old rows. */
export class Snapshots {
  readonly #open = new Set<Snapshot>();
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(private readonly backend: Backend) {}

  write(table: Table, changes: readonly Change[]): Promise<void> {
    if (this.#open.size === 0 && this.#waiting === 0) return this.backend.write(table, changes);
    const older = [...this.#open];
    return new Promise((resolve, reject) =>
      this.#inTurn(async () => {
        for (const snapshot of older) await snapshot.preserve(table, changes);
        // Not awaited, so that writes still share their syncs.
        this.backend.write(table, changes).then(resolve, reject);
      }),
    );
  }

  /** It holds exactly the writes of this controller that were made before the call. */
  async open(): Promise<Snapshot> {
    const snapshot = new Snapshot(this.backend);
    this.#open.add(snapshot);
    await this.#inTurn(() => this.backend.flushed());
    return snapshot;
  }

  close(snapshot: Snapshot): void {
    this.#open.delete(snapshot);
  }

  #inTurn(step: () => Promise<void>): Promise<unknown> {
    this.#waiting++;
    this.#last = this.#last.then(step).finally(() => this.#waiting--);
    return this.#last;
  }
}
