import { setImmediate } from 'node:timers/promises';
import type { Clock } from '@caravan/kernel';

interface Timer {
  readonly due: number;
  readonly task: () => void;
}

/** A clock for `now`, `after` and `every` that moves only when told to. */
export class ManualClock implements Clock {
  readonly #timers = new Set<Timer>();

  constructor(private time = Date.UTC(2030, 0, 1)) {}

  /** How many timers are waiting. */
  get pending(): number {
    return this.#timers.size;
  }

  now(): number {
    return this.time;
  }

  after(milliseconds: number, task: () => void): () => void {
    const timer = { due: this.time + milliseconds, task };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  /** Fires each timer that falls due, in order, and lets its promise callbacks run before the next. */
  async advance(milliseconds: number): Promise<void> {
    const end = this.time + milliseconds;
    for (let timer = this.#next(end); timer; timer = this.#next(end)) {
      this.#timers.delete(timer);
      this.time = timer.due;
      timer.task();
      await setImmediate();
    }
    this.time = end;
  }

  #next(end: number): Timer | undefined {
    let first: Timer | undefined;
    for (const timer of this.#timers)
      if (timer.due <= end && (!first || timer.due < first.due)) first = timer;
    return first;
  }
}
