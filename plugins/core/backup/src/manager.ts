import { existsSync } from 'node:fs';
import { mkdir, readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { CaravanError, type Host, type Logger, messageOf, type StoreTransfer } from '@caravan/sdk';
import { commit, ifMissing, remove, save, saveJson } from './files.ts';
import { FORMAT, type Manifest } from './format.ts';
import type { After, Listeners } from './listeners.ts';
import type { Places } from './places.ts';
import { type Outcome, type Progress, readOutcome, saveOutcome } from './progress.ts';
import { takeBackup } from './take-backup.ts';

export type Kind = 'backup' | 'restore';

export interface Surroundings {
  readonly places: Places;
  readonly listeners: Listeners;
  readonly transfer: StoreTransfer;
  readonly host: Pick<Host, 'version' | 'restart'>;
  readonly log: Logger;
  readonly after: After;
  readonly signal: AbortSignal;
}

const BACKUP_TRIES = 4;
const RETRY_MS = 2000;

function unmet(code: string, message: string): CaravanError {
  return new CaravanError('precondition', code, message);
}

/** Runs one backup, upload or restore at a time, and knows how the latest of each went. */
export class Manager {
  readonly #progress: Record<Kind, Outcome> = { backup: { status: 'NONE' }, restore: { status: 'NONE' } };
  #busy: Kind | 'upload' | undefined;
  #work: Promise<unknown> = Promise.resolve();

  constructor(private readonly around: Surroundings) {}

  async load(): Promise<void> {
    const { backupOutcome, restoreOutcome } = this.around.places;
    const backup = await readOutcome(backupOutcome);
    const cutOff = { status: 'FAILED', message: 'The controller stopped during the backup.' } as const;
    this.#progress.backup = backup.status === 'IN_PROGRESS' ? cutOff : backup;
    this.#progress.restore = await readOutcome(restoreOutcome);
  }

  /** Resolves once no work is under way. */
  async idle(): Promise<void> {
    await this.#work;
  }

  progress(kind: Kind): Progress {
    const { unaudited: _, ...progress } = this.#progress[kind];
    return progress;
  }

  /** Gives the restore that this start finished, once. */
  async takeUnaudited(): Promise<Outcome | undefined> {
    const outcome = this.#progress.restore;
    if (!outcome.unaudited) return undefined;
    await this.#conclude('restore', this.progress('restore'));
    return outcome;
  }

  async latest(): Promise<{ file: string; checksum: string; bytes: number; time: Date }> {
    if (this.#busy === 'backup') this.#checkIdle();
    const { latest } = this.around.places;
    const found = (await readdir(latest).catch(ifMissing([]))).map(async (name) => {
      const { size, mtime } = await stat(join(latest, name));
      return { file: join(latest, name), checksum: basename(name, '.zip'), bytes: size, time: mtime };
    });
    const [newest] = (await Promise.all(found)).sort((a, b) => +b.time - +a.time);
    if (!newest) throw unmet('no-backup', 'There is no backup yet. Take one with POST /sdn/v2.0/backup.');
    return newest;
  }

  startBackup(): void {
    this.#background('backup', async () => {
      const { places, listeners } = this.around;
      const draft = join(places.scratch, 'backup.zip');
      try {
        await saveOutcome(places.backupOutcome, { status: 'IN_PROGRESS' });
        const name = `${await this.#takeSteadyBackup(draft)}.zip`;
        await mkdir(places.latest, { recursive: true });
        await commit(draft, join(places.latest, name));
        for (const old of await readdir(places.latest))
          if (old !== name) await remove(join(places.latest, old));
      } catch (error) {
        listeners.done('FAILED');
        await remove(draft);
        throw error;
      }
      listeners.done('SUCCESS');
      await this.#conclude('backup', { status: 'SUCCESS', time: new Date().toISOString() });
      this.#busy = undefined;
    });
  }

  /** Keeps a zip for `startRestore`, if every byte of it is right. */
  async upload(zip: AsyncIterable<Buffer>): Promise<Manifest> {
    this.#checkIdle();
    this.#busy = 'upload';
    const { places, host, signal } = this.around;
    const draft = join(places.scratch, 'upload.zip');
    try {
      // After a refusal, a restore must not fall back on an earlier upload.
      await remove(places.upload);
      await save(draft, zip, signal).catch((cause) => {
        if (cause instanceof CaravanError) throw cause;
        throw new CaravanError(
          'unavailable',
          'backup-upload-failed',
          `Cannot save the upload: ${messageOf(cause)}.`,
          { cause },
        );
      });
      const { readArchive } = await import('./read-archive.ts');
      const manifest = await readArchive(draft, { caravan: host.version, signal });
      await commit(draft, places.upload);
      return manifest;
    } finally {
      await remove(draft).finally(() => {
        this.#busy = undefined;
      });
    }
  }

  /** Unpacks the upload, and restarts the controller, whose start does the rest. */
  startRestore(asker: NonNullable<Outcome['unaudited']>): void {
    const { places, host, signal } = this.around;
    this.#checkIdle();
    if (!existsSync(places.upload))
      throw unmet(
        'no-upload',
        'There is nothing to restore. Upload a backup with POST /sdn/v2.0/restore/backup.',
      );
    this.#background('restore', async () => {
      const into = join(places.scratch, 'restore');
      try {
        const { readArchive } = await import('./read-archive.ts');
        const progress = (done: number, total: number): void =>
          this.#report('restore', 'Unpacking bytes', done, total);
        const { created } = await readArchive(places.upload, {
          caravan: host.version,
          into,
          signal,
          progress,
        });
        await saveJson(join(into, 'order.json'), { format: FORMAT, created, asker });
        await commit(into, places.pending);
      } catch (error) {
        await remove(into);
        throw error;
      }
      // From here on the restore is decided, and nothing else may begin.
      await remove(places.upload).catch(() => {});
      this.#report('restore', 'Restarting');
      host.restart('to restore a backup');
    });
  }

  /** An upgrade or an uninstall spoils a backup, and is soon over. */
  async #takeSteadyBackup(target: string): Promise<string> {
    const { host, after, signal } = this.around;
    const report = (step: string, done?: number, total?: number): void =>
      this.#report('backup', step, done, total);
    for (let tries = 1; ; tries++) {
      try {
        return (await takeBackup(target, { ...this.around, caravan: host.version, report })).sha256;
      } catch (error) {
        if (tries === BACKUP_TRIES || signal.aborted || (error as CaravanError).code !== 'store-changing')
          throw error;
      }
      report('Waiting for an operation on an app to end');
      await new Promise<void>((resolve) => {
        after(RETRY_MS, resolve);
        signal.addEventListener('abort', () => resolve(), { once: true });
      });
    }
  }

  #checkIdle(): void {
    if (this.#busy)
      throw unmet('backup-busy', `The ${this.#busy} that is under way must end first. Try again after.`);
  }

  #background(kind: Kind, work: () => Promise<void>): void {
    this.#checkIdle();
    this.#busy = kind;
    this.#report(kind, 'Starting');
    this.#work = work().catch(async (err) => {
      this.around.log.error({ err }, `The ${kind} failed: ${messageOf(err)}`);
      await this.#conclude(kind, {
        status: 'FAILED',
        message: messageOf(err),
        time: new Date().toISOString(),
      });
      this.#busy = undefined;
    });
  }

  #report(kind: Kind, step: string, done?: number, total?: number): void {
    this.#progress[kind] = { status: 'IN_PROGRESS', step, done, total };
  }

  async #conclude(kind: Kind, outcome: Outcome): Promise<void> {
    const { places, log } = this.around;
    await saveOutcome(places[`${kind}Outcome`], outcome).catch((err) =>
      log.warn({ err }, `Could not note how the ${kind} went`),
    );
    this.#progress[kind] = outcome;
  }
}
