import type { Logger, Scope } from '@caravan/sdk';

const SLICE_MS = 4;

/** Work in small steps, with a `yield` after each. */
export type Job = Iterator<unknown>;

/** Starts jobs within the same turn, and spreads long ones over many. Repairs go before all else. */
export class WorkQueue {
  readonly #urgent: Job[] = [];
  readonly #ordinary: Job[] = [];
  #scheduled = false;
  #gaveWay = false;

  constructor(
    private readonly scope: Scope,
    private readonly log: Logger,
  ) {}

  get backlog(): number {
    return this.#ordinary.length;
  }

  add(job: Job, { urgent = false } = {}): void {
    (urgent ? this.#urgent : this.#ordinary).push(job);
    if (!this.#scheduled) queueMicrotask(this.#run);
    this.#scheduled = true;
  }

  each<Item>(items: Iterable<Item>, step: (item: Item) => void, options?: { urgent: boolean }): void {
    function* steps(): Job {
      for (const item of items) yield step(item);
    }
    this.add(steps(), options);
  }

  readonly #run = (): void => {
    const deadline = performance.now() + SLICE_MS;
    // What a slice writes leaves at its end, so other work gives way to repairs, though not twice running.
    const repairsOnly = this.#urgent.length > 0 && !this.#gaveWay;
    while (!this.scope.disposed) {
      const queue = this.#urgent.length > 0 ? this.#urgent : this.#ordinary;
      const job = queue[0];
      if (!job) break;
      this.#gaveWay = repairsOnly && queue === this.#ordinary;
      if (this.#gaveWay || performance.now() > deadline) {
        setImmediate(this.#run);
        return;
      }
      try {
        if (job.next().done) queue.shift();
      } catch (err) {
        this.log.error({ err }, 'Could not finish a repair or a flood');
      }
    }
    this.#scheduled = false;
  };
}
