import type { Logger } from '@caravan/sdk';

const INTERVAL = 10_000;

/** Logs a problem that may recur with every packet: at most once in ten seconds, with a count. */
export class QuietLog {
  #quietUntil = 0;
  #skipped = 0;

  constructor(
    private readonly log: Logger,
    private readonly now: () => number,
  ) {}

  warn(fields: object, message: string): void {
    const now = this.now();
    if (now < this.#quietUntil) {
      this.#skipped++;
      return;
    }
    this.log.warn(this.#skipped > 0 ? { ...fields, skipped: this.#skipped } : fields, message);
    this.#quietUntil = now + INTERVAL;
    this.#skipped = 0;
  }
}
