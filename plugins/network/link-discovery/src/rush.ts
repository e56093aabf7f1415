/** So many switches, each this soon after the last, make a rush. */
const CROWD = 20;
const GAP_MS = 50;
/** Switches that keep coming and going must not stop discovery. */
const LONGEST_MS = 2000;

/**
 * Notices many switches connecting at once, as after a restart. Probes then wait: they would slow the other
 * handshakes, and many would go to a neighbour that is not connected yet.
 */
export class Rush {
  #arrivals = 0;
  #firstAt = 0;
  #lastAt = Number.NEGATIVE_INFINITY;

  noteArrival(now: number): void {
    if (Math.abs(now - this.#lastAt) >= GAP_MS) [this.#arrivals, this.#firstAt] = [0, now];
    this.#arrivals++;
    this.#lastAt = now;
  }

  /** Milliseconds until it is over, unless more switches come. 0 if there is none. */
  remaining(now: number): number {
    // A clock that was set back ends it too.
    if (this.#arrivals < CROWD || now < this.#lastAt) return 0;
    return Math.max(0, Math.min(this.#lastAt + GAP_MS, this.#firstAt + LONGEST_MS) - now);
  }
}
