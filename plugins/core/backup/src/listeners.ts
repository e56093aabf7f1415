import { existsSync } from 'node:fs';
import { cp, mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import {
  type BackupListener,
  type BackupOutcome,
  type Backups,
  CaravanError,
  type Consumer,
  messageOf,
} from '@caravan/sdk';
import { commit, ifMissing, remove } from './files.ts';
import type { Places } from './places.ts';

interface Registered {
  readonly consumer: Consumer;
  readonly listener: BackupListener;
}

/** Runs the task later, and gives the means to call it off. */
export type After = (milliseconds: number, task: () => void) => { dispose(): unknown };

const STAGING_MINUTES = 10;

/** The apps that keep files of their own. */
export class Listeners {
  readonly #byApp = new Map<string, Registered>();
  #told: Registered[] = [];

  constructor(
    private readonly places: Places,
    private readonly after: After,
  ) {}

  serviceFor(consumer: Consumer): Backups {
    return { register: (listener) => this.#register({ consumer, listener }) };
  }

  /** Has each app fill `<folder>/<its id>`. */
  async stage(folder: string): Promise<void> {
    // Restored files that their app has not taken yet exist nowhere else.
    const waiting = await readdir(this.places.returned).catch(ifMissing<string[]>([]));
    for (const app of waiting)
      await cp(join(this.places.returned, app), join(folder, app), { recursive: true });
    for (const [app, registered] of [...this.#byApp]) {
      if (waiting.includes(app)) continue;
      await mkdir(join(folder, app), { recursive: true });
      if (!this.#told.includes(registered)) this.#told.push(registered);
      await this.#stageOne(registered, join(folder, app)).catch((cause) => {
        throw new CaravanError(
          'failed',
          'backup-listener-failed',
          `${app} could not stage its files: ${messageOf(cause)}`,
          { cause },
        );
      });
    }
  }

  /** Tells those that were asked to stage. */
  done(outcome: BackupOutcome): void {
    for (const { consumer, listener } of this.#told.splice(0))
      void notify(consumer, () => listener.onBackupDone?.(outcome));
  }

  #stageOne({ consumer, listener }: Registered, folder: string): Promise<void> {
    const cleanups: { dispose(): unknown }[] = [];
    return new Promise<void>((resolve, reject) => {
      cleanups.push(
        this.after(STAGING_MINUTES * 60_000, () =>
          reject(new Error(`it took over ${STAGING_MINUTES} minutes`)),
        ),
      );
      cleanups.push(consumer.scope.defer(() => reject(new Error('it was stopped'))));
      Promise.resolve(consumer.run(() => listener.onBackupStart(folder))).then(resolve, reject);
    }).finally(() => {
      for (const cleanup of cleanups) cleanup.dispose();
    });
  }

  async #register(registered: Registered): Promise<void> {
    const { consumer, listener } = registered;
    const { id } = consumer.app;
    if (this.#byApp.has(id))
      throw new CaravanError(
        'conflict',
        'backup-listener-exists',
        `${id} already has a backup listener. Register one for the whole app.`,
      );
    const registration = consumer.scope.defer(() => this.#byApp.delete(id));
    this.#byApp.set(id, registered);
    const folder = join(this.places.returned, id);
    if (!existsSync(folder)) return;
    try {
      await consumer.run(() => listener.onRestoreStart(folder));
      // Moved first, so that a crash cannot leave half of it to be handed over again.
      const taken = join(this.places.scratch, `taken-${id}`);
      await commit(folder, taken);
      await remove(taken);
    } catch (error) {
      await registration.dispose();
      await notify(consumer, () => listener.onRestoreDone?.('FAILED'));
      throw error;
    }
    await notify(consumer, () => listener.onRestoreDone?.('SUCCESS'));
  }
}

async function notify(consumer: Consumer, callback: () => unknown): Promise<void> {
  try {
    if (!consumer.scope.disposed) await consumer.run(callback);
  } catch (error) {
    consumer.fault(error);
  }
}
