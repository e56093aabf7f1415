import { CaravanError } from '@caravan/sdk';

const CALLS_AT_ONCE = 8;

/** Lets a few calls run at once. A burst would otherwise open a connection for each, and starve the lease. */
export class Lane {
  #running = 0;
  readonly #waiting = new Set<{ resolve(): void; reject(error: unknown): void }>();

  async run<T>(call: () => Promise<T>): Promise<T> {
    if (this.#running < CALLS_AT_ONCE) this.#running++;
    else await new Promise<void>((resolve, reject) => this.#waiting.add({ resolve, reject }));
    try {
      return await call();
    } catch (error) {
      // Those behind it would each take as long to find out the same.
      if (error instanceof CaravanError && error.code === 'etcd-unreachable') {
        for (const { reject } of this.#waiting) reject(error);
        this.#waiting.clear();
      }
      throw error;
    } finally {
      const [next] = this.#waiting;
      if (next && this.#waiting.delete(next)) next.resolve();
      else this.#running--;
    }
  }
}
