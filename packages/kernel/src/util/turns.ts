import { setImmediate as nextTurn } from 'node:timers/promises';

const BYTES_PER_TURN = 4 * 2 ** 20;
/** What one call costs besides its bytes, so that many small files take turns too. */
const OVERHEAD_BYTES = 8192;

/** Works through bytes a slice at a time, and lets the event loop turn after each few megabytes. */
export class Turns {
  #done = 0;

  async through(bytes: Uint8Array, take: (slice: Uint8Array) => unknown): Promise<void> {
    this.#done += OVERHEAD_BYTES;
    for (let at = 0; at === 0 || at < bytes.length; at += BYTES_PER_TURN) {
      const slice = bytes.subarray(at, at + BYTES_PER_TURN);
      if (slice.length > 0) take(slice);
      this.#done += slice.length;
      if (this.#done < BYTES_PER_TURN) continue;
      this.#done = 0;
      await nextTurn();
    }
  }
}
