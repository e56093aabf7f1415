import { setTimeout as sleep } from 'node:timers/promises';
import type { AppFiles } from '../archive/files.ts';
import type { Failure } from '../contracts/apps.ts';
import { SEVERITY } from '../diagnosis/health.ts';
import type { Health } from '../model/app.ts';
import { CaravanError } from '../model/errors.ts';
import type { Entry } from './entry.ts';
import type { Revision } from './revision.ts';
import { failureOf, type Runtime } from './runtime.ts';
import type { Supervision } from './supervision.ts';

const HEALTH_POLL_MS = 100;

/** Replaces an app's revision as one transaction: the journal is written only once the new one has proved itself. */
export class Upgrader {
  constructor(
    private readonly supervision: Supervision,
    private readonly healthOf: (entry: Entry) => Promise<Health>,
    private readonly graceMs: number,
  ) {}

  async replace(entry: Entry, next: Revision): Promise<void> {
    const { events, catalog } = this.supervision;
    const { installed: old, staged } = entry.record;
    const stagedAfter = staged === next ? undefined : staged;
    const before = entry.runtime ? await this.healthOf(entry) : undefined;

    const failure = await this.supervision.during(entry, 'UPGRADING', async () => {
      await events.emit('UPGRADING', entry);
      const users: Runtime[] = [];
      let failure: Failure | undefined;
      try {
        // Whatever can be known beforehand is checked while the old revision still runs.
        const files = await this.supervision.runner.read(next);
        this.#requireResolved(next);
        users.push(...(await this.supervision.runner.stop(entry)));
        failure = await this.#try(entry, next, files, users, before);
        if (!failure) {
          const deployed = Date.now();
          const change = {
            installed: next,
            previous: old,
            staged: stagedAfter,
            deployed,
            failure: undefined,
          };
          await catalog.commit(entry, { ...change, wanted: 'ACTIVE' });
          entry.held = false;
          return undefined;
        }
      } catch (error) {
        failure = failureOf(error, next);
      }
      await this.#undo(entry, next, users);
      await this.supervision.insist(entry, { staged: stagedAfter });
      await this.supervision.startPending([entry]);
      return failure;
    });

    if (!failure) return events.emit('UPGRADED', entry);
    await events.emit('UPGRADE_FAILED', entry, { failure });
    const outcome = entry.runtime ? 'is running again' : 'stays installed';
    throw new CaravanError(
      'invalid',
      'upgrade-failed',
      `${entry.id} ${next.manifest.version} failed, so it was rolled back and ${old?.manifest.version} ${outcome}: ${failure.message}`,
      { details: { failure } },
    );
  }

  #requireResolved(revision: Revision): void {
    const { unmet } = this.supervision.runner.resolve(revision);
    if (unmet.length > 0)
      throw new CaravanError('invalid', 'unresolved', unmet.map(({ message }) => message).join(' '));
  }

  /** Starts the new revision and the apps that ran on the old one, and gives the first failure among them. */
  async #try(
    entry: Entry,
    next: Revision,
    files: AppFiles,
    users: readonly Runtime[],
    before: Health | undefined,
  ): Promise<Failure | undefined> {
    const { runner } = this.supervision;
    this.#requireResolved(next);
    const runtime = (await runner.start(entry, next, files)) as Runtime;
    if (runtime.failure) return runtime.failure;
    for (const user of users) {
      this.#requireResolved(user.revision);
      const failure = (await runner.start(user.entry, user.revision))?.failure;
      if (failure)
        return { ...failure, message: `${user.entry.id}, which uses it, failed: ${failure.message}` };
    }

    // A warning that the old revision had too, or that nothing ran to compare with, is no reason to go back.
    const worstAllowed = SEVERITY[before?.status === 'OK' ? 'OK' : 'WARN'];
    for (let waited = 0; ; waited += HEALTH_POLL_MS) {
      const askedAt = Date.now();
      const { status, reason = 'it gave no reason' } = await this.healthOf(entry);
      if (runtime.failure || SEVERITY[status] <= worstAllowed) return runtime.failure;
      waited += Date.now() - askedAt;
      if (waited >= this.graceMs)
        throw new CaravanError('invalid', 'unhealthy', `Its health is ${status}: ${reason}`);
      await sleep(HEALTH_POLL_MS);
    }
  }

  async #undo(entry: Entry, next: Revision, users: readonly Runtime[]): Promise<void> {
    if (entry.runtime?.revision !== next) return;
    for (const { runtime } of [entry, ...users.map((user) => user.entry)].reverse()) {
      if (!runtime) continue;
      // Its fault is the upgrade's failure, not a reason to disable anything.
      runtime.reported = true;
      await this.supervision.runner.stop(runtime.entry);
    }
  }
}
