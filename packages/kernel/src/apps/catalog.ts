import { join } from 'node:path';
import { quote } from '../archive/files.ts';
import { CaravanError } from '../model/errors.ts';
import type { Logger } from '../model/logger.ts';
import type { InlineApp, ShippedApp } from '../options.ts';
import { DurableList } from '../util/durable.ts';
import { type AppRecord, Entry } from './entry.ts';
import type { Revision, StoredRevision } from './revision.ts';
import { Shelf, shippedRevision } from './shelf.ts';

/** `shipped` stands for whatever revision comes with the installation, so that it follows the controller's version. */
type Slot = StoredRevision | 'shipped' | undefined;

interface StoredApp extends Omit<AppRecord, 'installed' | 'staged' | 'previous'> {
  readonly id: string;
  readonly installed: Slot;
  readonly staged: Slot;
  readonly previous: Slot;
}

const journalIn = (dataDir: string): DurableList<StoredApp> =>
  new DurableList(join(dataDir, 'apps', 'journal.json'), 1);

/** The digests of the uploads of an app that a data folder holds. For processes other than the controller. */
export async function recordedDigests(dataDir: string, id: string): Promise<string[]> {
  const app = (await journalIn(dataDir).load())?.find((each) => each.id === id);
  return [app?.installed, app?.staged, app?.previous].flatMap(
    (slot) => (typeof slot === 'object' && slot.digest) || [],
  );
}

/** Every app, and the journal that records them. One write of that file is the commit point of any operation. */
export class Catalog {
  readonly shelf: Shelf;
  readonly #journal: DurableList<StoredApp>;
  readonly #entries = new Map<string, Entry>();
  #stored = new Map<string, StoredApp>();

  constructor(
    dataDir: string,
    private readonly log: Logger,
  ) {
    this.shelf = new Shelf(join(dataDir, 'apps', 'unpacked'));
    this.#journal = journalIn(dataDir);
  }

  /** Shipped apps in their order, then the others, oldest first. */
  get entries(): Entry[] {
    return [...this.#entries.values()];
  }

  async load(shippedApps: readonly (ShippedApp | InlineApp)[]): Promise<void> {
    const journal = await this.#journal.load();
    this.#stored = new Map(journal?.map((app) => [app.id, app]));
    for (const app of shippedApps) {
      const shipped = await shippedRevision(app);
      const { id } = shipped.manifest;
      const stored = app.essential ? undefined : this.#stored.get(id);
      const record = stored
        ? this.#fromStored(stored, shipped)
        : { wanted: 'ACTIVE' as const, deployed: Date.now() };
      this.#entries.set(
        id,
        new Entry(
          id,
          { ...record, installed: (record as AppRecord).installed ?? shipped },
          shipped,
          app.essential,
        ),
      );
    }
    for (const stored of this.#stored.values()) {
      const record = this.#fromStored(stored, undefined);
      const exists = record.installed ?? record.staged;
      if (exists && !this.#entries.has(stored.id)) this.#entries.set(stored.id, new Entry(stored.id, record));
    }
    // Without a journal, files that are there may be all that is left of somebody's apps.
    if (journal) await this.sweep();
  }

  exactly(id: string): Entry | undefined {
    return this.#entries.get(id);
  }

  find(id: string): Entry | undefined {
    return this.#entries.get(id) ?? this.entries.find(({ current }) => current.manifest.aliases.includes(id));
  }

  get(id: string): Entry {
    const entry = this.find(id);
    if (entry) return entry;
    throw new CaravanError(
      'not-found',
      'no-such-app',
      `No such application: ${quote(id).replace(/^"|"$/g, '')}`,
    );
  }

  /** Stores the change, and only then makes it. */
  async commit(entry: Entry, change: Partial<AppRecord>): Promise<void> {
    const record = { ...entry.record, justStaged: false, ...change };
    await this.#write(new Map(this.#stored).set(entry.id, toStored(entry.id, record)));
    entry.record = record;
    this.#entries.set(entry.id, entry);
  }

  /** Takes the app out of the journal. It is still listed until `drop`. */
  async commitRemoval({ id }: Entry): Promise<void> {
    await this.#write(new Map([...this.#stored].filter(([other]) => other !== id)));
  }

  drop({ id }: Entry): void {
    this.#entries.delete(id);
  }

  /** Deletes the files that the journal does not name. What cannot be deleted now is tried again next time. */
  async sweep(): Promise<void> {
    const slots = [...this.#stored.values()].flatMap(({ installed, staged, previous }) => [
      installed,
      staged,
      previous,
    ]);
    const named = slots.flatMap((slot) => (typeof slot === 'object' ? this.shelf.locate(slot) : []));
    await this.shelf
      .keepOnly(named)
      .catch((err: unknown) => this.log.warn({ err }, 'Could not delete old app files'));
  }

  async #write(stored: Map<string, StoredApp>): Promise<void> {
    await this.#journal.save([...stored.values()]);
    this.#stored = stored;
  }

  #fromStored(
    { id: _, installed, staged, previous, ...rest }: StoredApp,
    shipped: Revision | undefined,
  ): AppRecord {
    const revive = (slot: Slot): Revision | undefined =>
      slot === 'shipped' ? shipped : slot && this.shelf.locate(slot);
    return { ...rest, installed: revive(installed), staged: revive(staged), previous: revive(previous) };
  }
}

function toStored(id: string, { installed, staged, previous, ...rest }: AppRecord): StoredApp {
  return { id, ...rest, installed: toSlot(installed), staged: toSlot(staged), previous: toSlot(previous) };
}

function toSlot(from: Revision | undefined): Slot {
  if (!from || from.shipped) return from && 'shipped';
  const { revision, signer, digest, manifest, bundles } = from;
  return { revision, signer, digest, manifest, bundles };
}
