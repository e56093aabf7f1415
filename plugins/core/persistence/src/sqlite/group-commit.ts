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

/**
 * Runs writes in order. Those that arrive while the disk is busy share a transaction and a sync.
 *
 * It goes by callbacks: the kernel tracks every promise, and a dozen of them are a tenth of a lone write's time.
 */
export class GroupCommit {
  readonly #transact: (jobs: readonly Job[]) => void;
  readonly #waiting: Job[] = [];
  readonly #onIdle: (() => void)[] = [];
  #isRunning = false;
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
      if (!this.#isRunning) process.nextTick(this.#beginGroup);
      this.#isRunning = true;
    });
  }

  checkpoint(): Promise<void> {
    this.#checkpointWanted = true;
    return this.add(0, () => {});
  }

  async idle(): Promise<void> {
    while (this.#isRunning) await new Promise<void>((resolve) => this.#onIdle.push(resolve));
  }

  readonly #beginGroup = (): void => {
    if (this.file.logIsLong || this.#checkpointWanted) {
      this.#checkpointWanted = false;
      this.file.checkpoint().then(
        () => this.#commit([], 1),
        (error) => this.#endGroup(this.#waiting.splice(0), error),
      );
    } else this.#commit([], 1);
  };

  /** @param committed the jobs of the group's earlier turns, which this one adds to */
  #commit(committed: Job[], turn: number): void {
    const { file } = this;
    const { jobs, cost } = this.#take();
    try {
      // One statement is a transaction by itself.
      file.write(jobs.length === 1 && jobs[0]?.oneStatement ? jobs[0].run : () => this.#transact(jobs), cost);
      for (const job of jobs) committed.push(job);
    } catch (error) {
      this.#fail(jobs, error);
    }
    if (turn < TURNS_PER_SYNC && this.#waiting.length > 0 && !file.logIsLong)
      setImmediate(() => this.#commit(committed, turn + 1));
    else file.sync((error) => this.#endGroup(committed, error));
  }

  #endGroup(jobs: readonly Job[], error: unknown): void {
    if (error) this.#fail(jobs, error);
    else for (const job of jobs) job.resolve();
    this.#isRunning = this.#waiting.length > 0;
    // After the microtasks, so that the callers that were just answered can join the next group.
    if (this.#isRunning) queueMicrotask(() => process.nextTick(this.#beginGroup));
    else for (const resolve of this.#onIdle.splice(0)) resolve();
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
