import { outsideApps } from '../containment/current-app.ts';
import type { Failure } from '../contracts/apps.ts';
import type { AppState } from '../model/app.ts';
import { CaravanError } from '../model/errors.ts';
import type { Logger } from '../model/logger.ts';
import { Serial } from '../util/serial.ts';
import type { Catalog } from './catalog.ts';
import type { AppRecord, Entry } from './entry.ts';
import type { AppEvents } from './events.ts';
import type { Runner } from './runner.ts';
import type { Runtime } from './runtime.ts';

/** Keeps what runs in line with what is recorded: queues operations, starts what can start, stops what fails. */
export class Supervision {
  readonly queue = new Serial();
  closed = false;
  /** Essential apps with a fault waiting to be reported. A storm of faults makes one report at a time. */
  readonly #reporting = new Set<Runtime>();

  constructor(
    readonly catalog: Catalog,
    readonly runner: Runner,
    readonly events: AppEvents,
    private readonly log: Logger,
  ) {}

  /** Runs an operation in its turn. Whether or not it works, whatever can run afterwards is started. */
  operate<T>(operation: () => Promise<T>): Promise<T> {
    return outsideApps(() =>
      this.queue.run(async () => {
        if (this.closed)
          throw new CaravanError('unavailable', 'stopping', 'The controller is shutting down.');
        try {
          return await operation();
        } finally {
          await this.startPending();
          await this.catalog.sweep();
        }
      }),
    );
  }

  /** Shows the app in a passing state for as long as `step` takes. */
  async during<T>(entry: Entry, state: AppState, step: () => Promise<T>): Promise<T> {
    entry.passing = state;
    try {
      return await step();
    } finally {
      entry.passing = undefined;
    }
  }

  /** Starts every app that should run and can. One that starts may be what another was waiting for. */
  async startPending(entries?: readonly Entry[]): Promise<void> {
    for (let started = true; started && !this.closed; ) {
      started = false;
      for (const entry of entries ?? this.catalog.entries) {
        if (entry.runtime || !entry.shouldRun) continue;
        const runtime = await this.runner.start(entry, entry.current);
        if (runtime?.failure && !runtime.essential) await this.disableForFault(runtime, runtime.failure);
        else if (runtime) started = true;
      }
    }
  }

  /** A fault can come at any moment, so it is dealt with in its turn, unless an operation has done so by then. */
  onFault(runtime: Runtime, failure: Failure): void {
    if (this.#reporting.has(runtime)) return;
    this.#reporting.add(runtime);
    const report = async (): Promise<void> => {
      this.#reporting.delete(runtime);
      if (runtime.reported) return;
      const { entry, essential } = runtime;
      if (entry.runtime === runtime && !essential) await this.disableForFault(runtime, failure);
      else await this.events.emit('FAULT', entry, { failure });
    };
    this.operate(report).catch(() => {
      if (!runtime.reported)
        runtime.log.error({ stack: failure.stack }, `While shutting down: ${failure.message}`);
    });
  }

  /** Stops the app, and keeps it stopped over a restart. */
  async disableForFault(runtime: Runtime, failure: Failure, also: Partial<AppRecord> = {}): Promise<void> {
    const { entry } = runtime;
    runtime.reported = true;
    await this.during(entry, 'DISABLING', () => this.runner.stop(entry));
    await this.insist(entry, { ...also, wanted: 'DISABLED', failure });
    await this.events.emit('FAILED', entry, { failure });
  }

  /** Makes a change even if it cannot be stored: a full disk must not keep a bad app running. */
  async insist(entry: Entry, change: Partial<AppRecord>): Promise<void> {
    await this.catalog.commit(entry, change).catch((err: unknown) => {
      this.log.error(
        { err },
        `The state of ${entry.id} could not be stored, and holds only until the next start`,
      );
      entry.record = { ...entry.record, justStaged: false, ...change };
    });
  }
}
