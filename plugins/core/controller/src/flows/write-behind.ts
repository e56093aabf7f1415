import type { Logger } from '@caravan/sdk';

/** Stores changes in order without making the caller wait, so that switches are served while the store is down. */
export class WriteBehind {
  #last: Promise<unknown> = Promise.resolve();

  constructor(private readonly log: Logger) {}

  /** Settles once every write added so far has. Never rejects. */
  get done(): Promise<unknown> {
    return this.#last;
  }

  add(write: () => Promise<unknown>): void {
    this.#last = this.#last
      .then(write)
      .catch((err) => this.log.error({ err }, 'Could not store who owns what on the switches'));
  }
}
