import { digestOf } from '../archive/digest.ts';
import { describeApp } from '../archive/layout.ts';
import { readZip, writeZip } from '../archive/zip.ts';
import type { AppAction, AppInfo, ArchiveLimits } from '../contracts/apps.ts';
import { CaravanError } from '../model/errors.ts';
import { type AppRecord, Entry } from './entry.ts';
import type { Revision } from './revision.ts';
import { checkPlatform } from './runner.ts';
import { readFolder } from './shelf.ts';
import type { Supervision } from './supervision.ts';
import type { Trust } from './trust.ts';
import type { Upgrader } from './upgrade.ts';

const STARTS = {
  install: ['INSTALLING', 'INSTALLED'],
  enable: ['ENABLING', 'ENABLED'],
  start: ['STARTING', 'STARTED'],
} as const;

const STOPS = {
  disable: ['DISABLING', 'DISABLED', 'DISABLED'],
  stop: ['STOPPING', 'STOPPED', 'RESOLVED'],
} as const;

const conflict = (code: string, message: string): CaravanError => new CaravanError('conflict', code, message);

/** What an operator can do with an app. */
export class Operations {
  constructor(
    private readonly supervision: Supervision,
    private readonly upgrader: Upgrader,
    private readonly trust: Trust,
    readonly limits: ArchiveLimits,
  ) {}

  stage(zip: Uint8Array): Promise<AppInfo> {
    const { catalog, events } = this.supervision;
    return this.supervision.operate(async () => {
      const files = await readZip(zip, this.limits);
      const { manifest, bundles } = describeApp(files);
      const signer = await this.trust.check(files, manifest);
      checkPlatform(manifest);
      const entry = catalog.exactly(manifest.id) ?? new Entry(manifest.id, { wanted: 'ACTIVE', deployed: 0 });
      refuseEssential(entry, 'replaced');
      const staged = await catalog.shelf.put(files, { manifest, bundles, signer, digest: digestOf(files) });
      await catalog.commit(entry, { staged, justStaged: true });
      await events.emit('STAGED', entry);
      return entry.info;
    });
  }

  async archive(id: string, digest: string): Promise<Uint8Array> {
    const { installed, staged, previous } = this.supervision.catalog.get(id).record;
    const revision = [installed, staged, previous].find((each) => each?.digest === digest);
    if (revision) return writeZip(await readFolder(revision.folder));
    throw new CaravanError('not-found', 'no-such-revision', `No such revision of ${id}: ${digest}`);
  }

  act(id: string, action: AppAction): Promise<AppInfo | undefined> {
    const { catalog } = this.supervision;
    return this.supervision.operate(async () => {
      const entry = catalog.get(id);
      await this.#perform(entry, action);
      return catalog.exactly(entry.id)?.info;
    });
  }

  uninstall(id: string, { purge = false } = {}): Promise<void> {
    const { catalog, events, runner } = this.supervision;
    return this.supervision.operate(async () => {
      const entry = catalog.get(id);
      refuseEssential(entry, 'uninstalled');
      const { shipped, record } = entry;
      if (shipped && record.installed === shipped) {
        throw conflict(
          'shipped-app',
          `${entry.id} ships with the controller and cannot be uninstalled. Disable it.`,
        );
      }
      await this.supervision.during(entry, 'UNINSTALLING', async () => {
        // Where an upload replaced a shipped app, the shipped one comes back.
        const back = { installed: shipped, staged: undefined, previous: undefined, failure: undefined };
        await (shipped ? catalog.commit(entry, back) : catalog.commitRemoval(entry));
        await events.emit('UNINSTALLING', entry, { purge });
        await runner.stop(entry);
        if (!shipped) catalog.drop(entry);
        await events.emit('UNINSTALLED', entry, { purge });
      });
    });
  }

  async #perform(entry: Entry, action: AppAction): Promise<void> {
    const { installed, staged, previous } = entry.record;
    switch (action) {
      case 'install':
      case 'upgrade':
        if (!staged)
          throw conflict('nothing-staged', `No upload of ${entry.id} is waiting. Upload a zip first.`);
        return installed ? this.upgrader.replace(entry, staged) : this.#start(entry, 'install', staged);
      case 'rollback':
        if (!previous) throw conflict('no-previous', `${entry.id} has no previous version to roll back to.`);
        return this.upgrader.replace(entry, previous);
      case 'cancel':
        if (!staged)
          throw conflict(
            'nothing-staged',
            `No upload of ${entry.id} is waiting, so there is none to cancel.`,
          );
        return this.#cancel(entry);
      case 'enable':
      case 'start':
        if (!installed) throw conflict('not-installed', `${entry.id} is only staged. Install it first.`);
        return entry.shouldRun ? undefined : this.#start(entry, action, entry.current);
      case 'disable':
      case 'stop':
        return this.#stop(entry, action);
      default:
        throw new CaravanError('invalid', 'unknown-action', `Unknown action: ${JSON.stringify(action)}`);
    }
  }

  async #start(entry: Entry, action: keyof typeof STARTS, revision: Revision): Promise<void> {
    const { catalog, events, runner } = this.supervision;
    const [passing, done] = STARTS[action];
    const change = installation(entry);
    const runtime = await this.supervision.during(entry, passing, async () => {
      await events.emit(passing, entry);
      return runner.start(entry, revision);
    });
    const failure = runtime?.failure;
    if (runtime && failure) {
      await this.supervision.disableForFault(runtime, failure, change);
      const message = `${entry.id} failed to start and is disabled: ${failure.message}`;
      throw new CaravanError('invalid', 'start-failed', message, { details: { failure } });
    }
    try {
      await this.supervision.during(entry, passing, () =>
        catalog.commit(entry, { ...change, wanted: 'ACTIVE', failure: undefined }),
      );
    } catch (error) {
      await runner.stop(entry);
      await events.emit('STOPPED', entry);
      throw error;
    }
    if (!entry.shipped) entry.held = false;
    await events.emit(done, entry);
  }

  async #stop(entry: Entry, action: keyof typeof STOPS): Promise<void> {
    const { catalog, events, runner } = this.supervision;
    const [passing, done, wanted] = STOPS[action];
    refuseEssential(entry, 'stopped');
    if (entry.state === wanted && !entry.held) return;
    await this.supervision.during(entry, passing, async () => {
      await catalog.commit(entry, { ...installation(entry), wanted });
      await events.emit(passing, entry);
      await runner.stop(entry);
    });
    await events.emit(done, entry);
  }

  async #cancel(entry: Entry): Promise<void> {
    const { catalog, events } = this.supervision;
    const { installed } = entry.record;
    await this.supervision.during(entry, 'CANCELING', () =>
      installed ? catalog.commit(entry, { staged: undefined }) : catalog.commitRemoval(entry),
    );
    if (!installed) catalog.drop(entry);
    await events.emit('CANCELED', entry);
  }
}

/** The change that makes a first upload the installed revision; none for an app that is installed. */
export function installation({ record: { installed, staged } }: Entry): Partial<AppRecord> {
  return installed ? {} : { installed: staged, staged: undefined, deployed: Date.now() };
}

function refuseEssential({ id, essential }: Entry, done: string): void {
  if (essential)
    throw conflict('essential-app', `The controller cannot work without ${id}, so it cannot be ${done}.`);
}
