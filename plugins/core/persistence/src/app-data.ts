import { CaravanError, Serial } from '@caravan/sdk';
import type { Change, Table } from './backend.ts';
import { type Catalogue, type Entry, type Generation, newGeneration, replaced } from './catalogue.ts';
import type { Definition } from './definition.ts';
import { sameLayout } from './layout.ts';
import { LIMITS } from './limits.ts';
import { checkSuccessor, migrate } from './migration.ts';
import type { Snapshots } from './snapshots.ts';
import type { UndoLog } from './undo-log.ts';

/** Who opens an entity. It is asked when its turn comes, since an upgrade may have ended by then. */
export interface Opener {
  /** Throws once the app has let go of the store. */
  checkOpen(): void;
  /** The installed revision of the app. */
  committed(): string | undefined;
  /** The opener's revision, while it is on trial. */
  trial(): string | undefined;
}

/** The life of one app's entities: creation, migration, trials and purging, one step at a time. */
export class AppData {
  /** Tables whose writes must be remembered for undoing. */
  readonly #logged = new Set<string>();
  readonly #changes = new Serial();
  #loggedWrites = 0;

  constructor(
    private readonly app: string,
    private readonly catalogue: Catalogue,
    private readonly undo: UndoLog,
    private readonly snapshots: Snapshots,
    private readonly warn: (error: unknown) => void,
  ) {}

  open(definition: Definition, opener: Opener): Promise<Table> {
    return this.#exclusively(async () => {
      opener.checkOpen();
      const revision = opener.trial();
      const entries = await this.#settle(opener.committed(), revision);
      const { name } = definition.layout;
      let entry = await this.catalogue.get(this.app, name);
      if (!entry.live && entries.filter(({ live }) => live).length >= LIMITS.entitiesPerApp)
        throw new CaravanError(
          'too-large',
          'store-too-large',
          `${this.app} already has ${LIMITS.entitiesPerApp} entities, which is the most for one app.`,
        );
      const fits = entry.live && sameLayout(entry.live.layout, definition.layout) ? entry.live : undefined;
      if (await this.#isElsewhere(entry.trial)) {
        if (fits && revision === undefined) return fits.table;
        const message = `Another controller is upgrading ${this.app}. Try again after.`;
        throw new CaravanError('unavailable', 'store-changing', message);
      }
      if (entry.live) checkSuccessor(this.app, entry.live.layout, definition.layout);
      if (revision !== undefined && !entry.trial) {
        entry = { ...entry, trial: { revision, owner: this.#self, before: entry.live } };
        await this.catalogue.save(entry);
      }
      if (fits && fits.layout.backup !== definition.layout.backup)
        await this.catalogue.save({ ...entry, live: { ...fits, layout: definition.layout } });
      const { table } = fits ?? (await this.#rebuild(entry, definition, opener));
      // A table that the trial made needs no log: undoing drops it.
      if (table.id === entry.trial?.before?.table.id) this.#logged.add(table.id);
      return table;
    });
  }

  write(table: Table, changes: readonly Change[]): Promise<void> {
    // Writes keep their order when a trial ends while some still wait their turn.
    if (this.#loggedWrites === 0 && !this.#logged.has(table.id)) return this.snapshots.write(table, changes);
    this.#loggedWrites++;
    return this.#changes.run(async () => {
      try {
        if (this.#logged.has(table.id)) await this.undo.remember(table, changes);
        await this.snapshots.write(table, changes);
      } finally {
        this.#loggedWrites--;
      }
    });
  }

  /** Keeps the work of the committed revision, and undoes that of any other except the one `onTrial`. */
  async settle(committed: string | undefined, onTrial?: string): Promise<void> {
    await this.#exclusively(() => this.#settle(committed, onTrial));
  }

  /** Notes that a purge is due, so that a crash while the app stops cannot make us forget. */
  planPurge(): Promise<void> {
    return this.#exclusively(async () => {
      const purge = { owner: this.#self };
      const entries = await this.catalogue.list(this.app);
      await this.catalogue.save(...entries.map((entry) => ({ ...entry, purge })));
    });
  }

  purge(): Promise<void> {
    return this.#exclusively(() => this.#purge());
  }

  get #self(): string | undefined {
    return this.catalogue.backend.sharing?.self;
  }

  /** In turn, and apart from the steps of other controllers too. */
  #exclusively<T>(step: () => Promise<T>): Promise<T> {
    return this.#changes.run(() => this.catalogue.backend.sharing?.locked(this.app, step) ?? step());
  }

  /** Whether it is the work of another controller that is still alive. */
  async #isElsewhere(work?: { readonly owner?: string }): Promise<boolean> {
    if (!work?.owner || work.owner === this.#self) return false;
    return (await this.catalogue.backend.sharing?.others())?.includes(work.owner) ?? false;
  }

  async #purge(): Promise<void> {
    const entries = await this.catalogue.list(this.app);
    await this.catalogue.save(...entries.map((entry) => replaced(entry)));
    for (const { name, trial } of entries) {
      if (trial?.before) await this.undo.forget(trial.before.table);
      await this.catalogue.sweep(this.app, name);
    }
    this.#logged.clear();
  }

  async #settlePurge(): Promise<Entry[]> {
    const entries = await this.catalogue.list(this.app);
    const planned = entries.find(({ purge }) => purge)?.purge;
    if (!planned || (await this.#isElsewhere(planned))) return entries;
    await this.#purge();
    return [];
  }

  async #settle(committed: string | undefined, onTrial?: string): Promise<Entry[]> {
    const entries = await this.#settlePurge();
    for (const entry of entries) {
      const { trial } = entry;
      const ended = trial && trial.revision !== onTrial && !(await this.#isElsewhere(trial));
      if (ended) {
        const keep = trial.revision === committed;
        if (trial.before) {
          if (!keep) await this.undo.restore(trial.before);
          await this.undo.forget(trial.before.table);
          this.#logged.delete(trial.before.table.id);
        }
        await this.catalogue.save(replaced(entry, keep ? entry.live : trial.before));
      }
      if (ended || entry.discarded.length > 0) await this.#sweep(entry.name);
    }
    return entries;
  }

  async #rebuild(entry: Entry, definition: Definition, opener: Opener): Promise<Generation> {
    const { live: old, trial } = entry;
    const live = newGeneration(definition.layout);
    try {
      await this.catalogue.prepare(entry, live);
      // Other controllers may still be writing the rows that are about to be copied.
      if (old) await this.catalogue.backend.sharing?.seal(old.table);
      if (old) await migrate(this.catalogue.backend, old, live, definition, () => opener.checkOpen());
      const unused = old && old.table.id !== trial?.before?.table.id ? [old.table] : [];
      await this.catalogue.save({ ...entry, live, discarded: [...entry.discarded, ...unused] });
      return live;
    } finally {
      await this.#sweep(entry.name);
    }
  }

  /** A table left behind only takes space, and the next open tries again. */
  #sweep(name: string): Promise<void> {
    return this.catalogue.sweep(this.app, name).catch(this.warn);
  }
}
