import { CaravanError, type Dao, type DaoOf, type Entity, type Store, type TObject } from '@caravan/sdk';
import type { AppData, Opener } from './app-data.ts';
import type { Backend, Table } from './backend.ts';
import { createDao } from './dao.ts';
import { Definition } from './definition.ts';
import { type Layout, type Row, sameLayout } from './layout.ts';

/** One running app's use of the store. */
export class Session {
  readonly #opened = new Map<string, { readonly layout: Layout; readonly table: Promise<Table> }>();
  #closed = false;
  #writing = 0;
  #drained: (() => void) | undefined;

  readonly store: Store = {
    open: async <Schema extends TObject, Key extends string>(entity: Entity<Schema, Key>) =>
      (await this.#open(new Definition(entity as unknown as Entity))) as DaoOf<Entity<Schema, Key>>,
  };

  constructor(
    private readonly app: string,
    private readonly backend: Backend,
    private readonly data: AppData,
    private readonly revisions: Omit<Opener, 'checkOpen'>,
  ) {}

  get inUse(): boolean {
    return this.#opened.size > 0;
  }

  /** Waits for writes under way, so that none lands after an undo or a purge. */
  async close(): Promise<void> {
    this.#closed = true;
    if (this.#writing > 0)
      await new Promise<void>((resolve) => {
        this.#drained = resolve;
      });
  }

  readonly #checkOpen = (): void => {
    if (this.#closed)
      throw new CaravanError(
        'unavailable',
        'store-closed',
        `${this.app} has stopped, so its store is closed.`,
      );
  };

  readonly #written = (): void => {
    if (--this.#writing === 0) this.#drained?.();
  };

  async #open(definition: Definition): Promise<Dao<Row, unknown>> {
    const table = await this.#tableOf(definition);
    return createDao(definition, {
      backend: this.backend,
      table: () => {
        this.#checkOpen();
        return table;
      },
      write: (changes) => {
        this.#checkOpen();
        const written = this.data.write(table, changes);
        this.#writing++;
        written.then(this.#written, this.#written);
        return written;
      },
    });
  }

  #tableOf(definition: Definition): Promise<Table> {
    this.#checkOpen();
    const { layout } = definition;
    const known = this.#opened.get(layout.name);
    if (known && !sameLayout(known.layout, layout))
      throw new CaravanError(
        'conflict',
        'store-entity-conflict',
        `${this.app} has already opened "${layout.name}" with another version, key or indexes. Declare it once.`,
      );
    if (known) return known.table;
    const table = this.data.open(definition, { ...this.revisions, checkOpen: this.#checkOpen });
    this.#opened.set(layout.name, { layout, table });
    table.catch(() => this.#opened.delete(layout.name));
    return table;
  }
}
