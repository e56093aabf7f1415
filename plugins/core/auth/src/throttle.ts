import { CaravanError } from '@caravan/sdk';

const WINDOW_MS = 60_000;
const FAILURES_PER_USER = 10;
const FAILURES_PER_ORIGIN = 50;
const MAX_COUNTERS = 50_000;
/** Hashing shares Node's thread pool with all file access. */
const MAX_CHECKS_AT_ONCE = 64;

function throttled(reason: string, retryAfter: number): CaravanError {
  return new CaravanError('throttled', 'login-throttled', `${reason}. Try again in ${retryAfter} s.`, {
    details: { retryAfter },
  });
}

/** Slows down password guessing. It counts by address, so that a stranger cannot lock a user out. */
export class Throttle {
  /** Oldest window first. */
  readonly #failures = new Map<string, { count: number; readonly until: number }>();
  #checking = 0;

  constructor(private readonly now: () => number) {}

  /** Runs a password check, for which undefined is a failure. Throws `throttled` after too many. */
  async attempt<T>(
    origin: string,
    user: string,
    check: () => Promise<T | undefined>,
  ): Promise<T | undefined> {
    const account = `${origin} ${user}`;
    const refuseIfLocked = (): void => {
      this.#refuseAt(account, FAILURES_PER_USER);
      this.#refuseAt(origin, FAILURES_PER_ORIGIN);
    };
    refuseIfLocked();
    if (this.#checking >= MAX_CHECKS_AT_ONCE) throw throttled('Too many logins at once', 1);
    this.#checking++;
    const [outcome] = await Promise.allSettled([check()]);
    this.#checking--;
    // Again, or guesses that are sent all at once would each be answered.
    refuseIfLocked();
    // An error counts too: while one provider is down, it is the answer to a wrong password for another.
    if (outcome.status === 'fulfilled' && outcome.value !== undefined) this.#failures.delete(account);
    else for (const key of [account, origin]) this.#count(key);
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  #refuseAt(key: string, limit: number): void {
    const { count = 0, until = 0 } = this.#failures.get(key) ?? {};
    const wait = until - this.now();
    if (count >= limit && wait > 0) throw throttled('Too many failed logins', Math.ceil(wait / 1000));
  }

  #count(key: string): void {
    const now = this.now();
    for (const [oldest, { until }] of this.#failures) {
      if (until > now && this.#failures.size < MAX_COUNTERS) break;
      this.#failures.delete(oldest);
    }
    const window = this.#failures.get(key) ?? { count: 0, until: now + WINDOW_MS };
    window.count++;
    this.#failures.set(key, window);
  }
}
