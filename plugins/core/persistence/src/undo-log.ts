import type { Backend, Change, Found, Table } from './backend.ts';
import type { Generation } from './catalogue.ts';
import { afterAll } from './encoding.ts';
import { putOf, type Row } from './layout.ts';
import { pagesOf, parse, writeAll } from './tables.ts';

const UNDO: Table = { id: 'undo', indexes: 0 };
const NO_ROW = '';

/** What rows held before a revision on trial first wrote to them. Every step can be repeated after a crash. */
export class UndoLog {
  constructor(private readonly backend: Backend) {}

  create(): Promise<void> {
    return this.backend.create(UNDO);
  }

  /** Must have resolved before the changes are written. */
  async remember(table: Table, changes: readonly Change[]): Promise<void> {
    const { backend } = this;
    async function* images(): AsyncGenerator<Change> {
      for (const { key } of changes)
        if ((await backend.get(UNDO, table.id + key)) === undefined)
          yield { key: table.id + key, body: (await backend.get(table, key)) ?? NO_ROW };
    }
    await writeAll(backend, UNDO, images());
  }

  async restore({ table, layout }: Generation): Promise<void> {
    await this.backend.sharing?.unseal(table);
    for await (const page of this.#pages(table)) {
      const changes = page.map(({ position, body }) =>
        body === NO_ROW
          ? { key: position.slice(table.id.length) }
          : putOf(layout, parse<Row>(this.backend, body)),
      );
      await writeAll(this.backend, table, changes);
    }
  }

  async forget(table: Table): Promise<void> {
    for await (const page of this.#pages(table))
      await this.backend.write(
        UNDO,
        page.map(({ position }) => ({ key: position })),
      );
  }

  #pages({ id }: Table): AsyncGenerator<Found[]> {
    return pagesOf(this.backend, UNDO, { from: id, to: afterAll(id) });
  }
}
