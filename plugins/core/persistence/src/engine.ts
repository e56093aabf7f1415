import {
  type AppEvent,
  type Apps,
  CaravanError,
  type Consumer,
  type Logger,
  type Store,
  type StoreRecord,
  type StoreTransfer,
} from '@caravan/sdk';
import { AppData } from './app-data.ts';
import type { Backend } from './backend.ts';
import { Catalogue } from './catalogue.ts';
import { Session } from './session.ts';
import { Snapshots } from './snapshots.ts';
import { exportStore, importStore } from './transfer.ts';
import { UndoLog } from './undo-log.ts';

/** Events at which no revision is on trial, so that whatever a trial left can be judged. */
const SETTLING = new Set(['UPGRADING', 'UPGRADED', 'UPGRADE_FAILED', 'UNINSTALLING']);

/** The store on any back end. */
export class Engine implements StoreTransfer {
  readonly #catalogue: Catalogue;
  readonly #undo: UndoLog;
  readonly #snapshots: Snapshots;
  readonly #data = new Map<string, AppData>();
  readonly #sessions = new Set<Session>();
  #importing = false;
  #departures = 0;

  private constructor(
    private readonly backend: Backend,
    private readonly apps: Pick<Apps, 'find'>,
    private readonly log: Pick<Logger, 'warn'>,
  ) {
    this.#catalogue = new Catalogue(backend);
    this.#undo = new UndoLog(backend);
    this.#snapshots = new Snapshots(backend);
  }

  /** Finishes whatever a crash interrupted. */
  static async start(backend: Backend, apps: Pick<Apps, 'find'>, log: Pick<Logger, 'warn'>): Promise<Engine> {
    const engine = new Engine(backend, apps, log);
    await engine.#catalogue.create();
    await engine.#undo.create();
    await engine.#recover(() => true);
    return engine;
  }

  /** Finishes what a controller that shares the database left half done when it went. */
  async recoverFromDepartures(): Promise<void> {
    const { sharing } = this.backend;
    if (!sharing || sharing.departures === this.#departures) return;
    const { departures } = sharing;
    // An operation under way here settles the app's data by itself.
    await this.#recover((app) => !this.apps.find(app)?.state?.endsWith('ING'));
    this.#departures = departures;
  }

  async #recover(isIdle: (app: string) => boolean): Promise<void> {
    for (const { app, trial, purge, discarded } of await this.#catalogue.list()) {
      if ((!trial && !purge && discarded.length === 0) || !isIdle(app)) continue;
      const info = this.apps.find(app);
      // With the app unknown there is nothing to judge its trial by; its next open does that.
      await this.#dataOf(app).settle(info?.revision, info ? undefined : trial?.revision);
    }
  }

  storeFor({ app, scope, excuse }: Pick<Consumer, 'app' | 'scope' | 'excuse'>): Store {
    const committed = (): string | undefined => this.apps.find(app.id)?.revision;
    const trial = (): string | undefined =>
      app.state === 'UPGRADING' && app.revision !== committed() ? app.revision : undefined;
    const session = new Session(app.id, this.backend, this.#dataOf(app.id), { committed, trial });
    scope.defer(async () => {
      await session.close();
      this.#sessions.delete(session);
    });
    this.#sessions.add(session);
    return {
      open: async (entity) => {
        this.#checkNotImporting();
        // A migration takes as long as the data is large, which is no fault of the app.
        return excuse(session.store.open(entity));
      },
    };
  }

  async onAppEvent({ type, app, purge }: AppEvent): Promise<void> {
    if (SETTLING.has(type)) await this.#dataOf(app.id).settle((this.apps.find(app.id) ?? app).revision);
    if (type === 'UNINSTALLING' && purge) await this.#dataOf(app.id).planPurge();
    if (type === 'UNINSTALLED' && purge) await this.#dataOf(app.id).purge();
  }

  async *export({ forBackup = false } = {}): AsyncIterable<StoreRecord> {
    const snapshot = await this.#snapshots.open();
    try {
      yield* exportStore(this.#catalogue, snapshot, forBackup);
    } finally {
      this.#snapshots.close(snapshot);
    }
  }

  async import(records: AsyncIterable<StoreRecord> | Iterable<StoreRecord>): Promise<void> {
    this.#checkNotImporting();
    if ([...this.#sessions].some(({ inUse }) => inUse))
      throw new CaravanError(
        'conflict',
        'store-in-use',
        'The store can be replaced only before apps open it.',
      );
    this.#importing = true;
    try {
      if ((await this.backend.sharing?.others())?.length)
        throw new CaravanError(
          'conflict',
          'store-in-use',
          'Other controllers are using this store. Stop them before it is replaced.',
        );
      await importStore(this.#catalogue, records);
    } finally {
      this.#importing = false;
    }
  }

  #checkNotImporting(): void {
    if (this.#importing)
      throw new CaravanError(
        'unavailable',
        'store-importing',
        'The store is being replaced. Try again after.',
      );
  }

  #dataOf(app: string): AppData {
    let data = this.#data.get(app);
    if (!data) {
      const warn = (err: unknown): void => this.log.warn({ err }, `Could not drop an unused table of ${app}`);
      data = new AppData(app, this.#catalogue, this.#undo, this.#snapshots, warn);
      this.#data.set(app, data);
    }
    return data;
  }
}
