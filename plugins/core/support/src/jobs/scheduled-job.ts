import {
  type ComponentContext,
  type Consumer,
  type Disposable,
  type Job,
  messageOf,
  withoutSecrets,
} from '@caravan/sdk';
import type { Timetable } from './timetable.ts';

/** The clock is read at least this often, in case it was set or the machine slept. */
const LONGEST_SLEEP_MS = 60_000;

export class ScheduledJob {
  due: number;
  running = false;
  runs = 0;
  failures = 0;
  skipped = 0;
  last: { readonly start: number; readonly duration: number; readonly error?: string } | undefined;
  readonly #abort = new AbortController();
  #timer: Disposable | undefined;

  constructor(
    readonly job: Job,
    readonly timetable: Timetable,
    readonly owner: Consumer,
    private readonly clock: Pick<ComponentContext, 'now' | 'after'>,
  ) {
    this.due = timetable.first;
    this.#sleep();
  }

  /** Starts a run, unless one goes on. */
  start(): boolean {
    if (this.running) return false;
    void this.#run();
    return true;
  }

  stop(): void {
    this.#timer?.dispose();
    this.#abort.abort();
  }

  #sleep(): void {
    const left = Math.max(this.due - this.clock.now(), 0);
    this.#timer = this.clock.after(Math.min(left, LONGEST_SLEEP_MS), () => {
      const now = this.clock.now();
      const isDue = now >= this.due;
      if (isDue) this.due = this.timetable.next(this.due, now);
      // Before the run, which may remove its own job.
      this.#sleep();
      if (isDue && !this.owner.scope.disposed && !this.start()) this.skipped++;
    });
  }

  async #run(): Promise<void> {
    const { signal } = this.#abort;
    const start = this.clock.now();
    let error: string | undefined;
    this.running = true;
    try {
      await this.owner.run(() => this.job.run(signal));
    } catch (err) {
      error = withoutSecrets(messageOf(err)).slice(0, 2000);
      this.failures++;
      const news = !signal.aborted && error !== this.last?.error;
      this.owner.log[news ? 'error' : 'debug']({ err }, `The job ${this.job.name} failed`);
    }
    this.running = false;
    this.runs++;
    this.last = { start, duration: this.clock.now() - start, error };
  }
}
