import { randomBytes } from 'node:crypto';
import { CaravanError } from '@caravan/sdk';
import type { Backend, Table } from './backend.ts';
import { afterAll, encodeValue } from './encoding.ts';
import type { Layout } from './layout.ts';
import { pagesOf, parse } from './tables.ts';

/** An entity's rows in one layout. */
export interface Generation {
  readonly table: Table;
  readonly layout: Layout;
}

export interface Trial {
  readonly revision: string;
  /** The controller that runs it, on a shared database. */
  readonly owner?: string;
  /** What was live when the trial began. Absent if the trial made the entity. */
  readonly before?: Generation;
}

/** What the store knows of one entity. Replacing it is the single step that makes any change count. */
export interface Entry {
  readonly app: string;
  readonly name: string;
  readonly live?: Generation;
  readonly trial?: Trial;
  /** The app has been uninstalled with its data, which goes once the app has stopped. */
  readonly purge?: { readonly owner?: string };
  /** Tables to drop. A new one is listed here until it is complete, so that a crash leaks nothing. */
  readonly discarded: readonly Table[];
}

const FORMAT = 1;
const CATALOGUE: Table = { id: 'catalogue', indexes: 0 };

export function newGeneration(layout: Layout): Generation {
  return { layout, table: { id: `t${randomBytes(10).toString('hex')}`, indexes: layout.indexes.length } };
}

/** The entry with `live` in place of all that it held. */
export function replaced(entry: Entry, live?: Generation): Entry {
  const held = [entry.live?.table, entry.trial?.before?.table, ...entry.discarded];
  const discarded = held.filter((table): table is Table => !!table && table.id !== live?.table.id);
  return { app: entry.app, name: entry.name, live, discarded };
}

export function changing(message = 'This data has been removed or replaced.'): CaravanError {
  return new CaravanError('conflict', 'store-changing', message);
}

export function newerFormat(what: string, found: number, known: number): CaravanError {
  const message = `${what} has format ${found}, and this Caravan knows format ${known}. Use a newer Caravan.`;
  return new CaravanError('precondition', 'store-format-newer', message);
}

/** The list of entities, kept in the back end beside their rows. */
export class Catalogue {
  constructor(readonly backend: Backend) {}

  create(): Promise<void> {
    return this.backend.create(CATALOGUE);
  }

  async get(app: string, name: string): Promise<Entry> {
    const body = await this.backend.get(CATALOGUE, encodeValue(app) + name);
    return body === undefined ? { app, name, discarded: [] } : this.#read(body);
  }

  /** One app's entries, or all. */
  async list(app?: string): Promise<Entry[]> {
    const from = app === undefined ? '' : encodeValue(app);
    const entries: Entry[] = [];
    for await (const page of pagesOf(this.backend, CATALOGUE, { from, to: afterAll(from) }))
      entries.push(...page.map(({ body }) => this.#read(body)));
    return entries;
  }

  /** All or nothing. */
  async save(...entries: Entry[]): Promise<void> {
    const changes = entries.map((entry) => {
      const key = encodeValue(entry.app) + entry.name;
      const empty = !entry.live && !entry.trial && entry.discarded.length === 0;
      return empty ? { key } : { key, body: JSON.stringify({ format: FORMAT, entry }) };
    });
    if (changes.length > 0) await this.backend.write(CATALOGUE, changes);
  }

  /** Makes the table of a generation that is not live yet. */
  async prepare(entry: Entry, { table }: Generation): Promise<void> {
    await this.save({ ...entry, discarded: [...entry.discarded, table] });
    await this.backend.create(table);
  }

  /** Drops an entity's discarded tables. */
  async sweep(app: string, name: string): Promise<void> {
    const entry = await this.get(app, name);
    if (entry.discarded.length === 0) return;
    // A migration that was given up leaves its source sealed.
    if (entry.live) await this.backend.sharing?.unseal(entry.live.table);
    for (const table of entry.discarded) await this.backend.drop(table);
    await this.save({ ...entry, discarded: [] });
  }

  #read(body: string): Entry {
    const { format, entry } = parse<{ format: number; entry: Entry }>(this.backend, body);
    if (format > FORMAT) throw newerFormat("The store's catalogue", format, FORMAT);
    return entry;
  }
}
