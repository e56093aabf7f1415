import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DatabaseFile } from './database-file.ts';

interface Job {
  readonly cost: number;
  readonly oneStatement: boolean;
  run(): void;
  resolve(): void;
  reject(error: unknown): void;
}

/** In small rows written: a few milliseconds for one turn of the event loop. */
const TURN_COST = 500;
const TURNS_PER_SYNC = 16;

/** Runs writes in order. Those that arrive while the disk is busy share a transaction and a sync. */
export class GroupCommit {
  readonly #transact: (jobs: readonly Job[]) => void;
  #waiting: Job[] = [];
  #running: Promise<void> | undefined;
  #checkpointWanted = false;

  constructor(
    private readonly file: DatabaseFile,
    private readonly explain: (error: unknown) => Error,
  ) {
    this.#transact = file.db.transaction((jobs: readonly Job[]) => {
      for (const job of jobs) job.run();
    });
  }

  /** Resolves once what `run` wrote is durable. */
  add(cost: number, run: () => void, oneStatement = false): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ cost, oneStatement, run, resolve, reject });
      this.#running ??= this.#drain();
    });
  }

  checkpoint(): Promise<void> {
    this.#checkpointWanted = true;
    return this.add(0, () => {});
  }

  async idle(): Promise<void> {
    while (this.#running) await this.#running;
  }

  async #drain(): Promise<void> {
    do {
      // Lets the callers that were just answered join the next group. The sync turns the event loop.
      await new Promise((resolve) => process.nextTick(resolve));
      await this.#commitGroup();
    } while (this.#waiting.length > 0);
    this.#running = undefined;
  }

  async #commitGroup(): Promise<void> {
    const { file } = this;
    let committed: Job[] = [];
    try {
      if (file.logIsLong || this.#checkpointWanted) {
        this.#checkpointWanted = false;
        await file.checkpoint();
      }
    } catch (error) {
      return this.#fail(this.#waiting.splice(0), error);
    }
    for (let turn = 0; turn < TURNS_PER_SYNC && this.#waiting.length > 0 && !file.logIsLong; turn++) {
      if (turn > 0) await nextTurn();
      const { jobs, cost } = this.#take();
      try {
        // One statement is a transaction by itself.
        file.write(
          jobs.length === 1 && jobs[0]?.oneStatement ? jobs[0].run : () => this.#transact(jobs),
          cost,
        );
        committed = committed.concat(jobs);
      } catch (error) {
        this.#fail(jobs, error);
      }
    }
    try {
      await file.sync();
      for (const job of committed) job.resolve();
    } catch (error) {
      this.#fail(committed, error);
    }
  }

  #take(): { jobs: Job[]; cost: number } {
    let count = 0;
    let cost = 0;
    for (; count < this.#waiting.length && cost < TURN_COST; count++)
      cost += (this.#waiting[count] as Job).cost;
    return { jobs: this.#waiting.splice(0, count), cost };
  }

  #fail(jobs: readonly Job[], error: unknown): void {
    const explained = this.explain(error);
    for (const job of jobs) job.reject(explained);
  }
}
