import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 10;

/** Repeats `check` until it stops throwing, and gives its result. After `timeout` ms of real time, its error. */
export async function eventually<T>(check: () => T | Promise<T>, { timeout = 20_000 } = {}): Promise<T> {
  const deadline = performance.now() + timeout;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
    await sleep(POLL_MS);
  }
}
