/** Switches are served for about this long before timers, REST and the apps get the event loop. */
const SLICE_MILLISECONDS = 8;

/**
 * Shares the event loop between all switches and everything else. Node reads every socket that is ready before it
 * runs a timer, so a thousand busy switches would otherwise stall it for seconds, and pass for a hang.
 */
export class Turns {
  #waiting: (() => void)[] = [];
  /** When the loop was last seen to turn, or when the wait for that began. */
  #since = 0;
  #isWatching = false;

  constructor(private readonly clock: () => number = () => performance.now()) {}

  /** Whether a switch that has just been read may be served at once. */
  get isFree(): boolean {
    if (this.clock() - this.#since < SLICE_MILLISECONDS / 2) return true;
    if (this.#isWatching) return false;
    this.#watch();
    return true;
  }

  /** Calls `serve` in a later turn of the loop, after those that already wait. */
  wait(serve: () => void): void {
    this.#waiting.push(serve);
    if (!this.#isWatching) this.#watch();
  }

  #watch(): void {
    this.#isWatching = true;
    this.#since = this.clock();
    setImmediate(this.#serveWaiting);
  }

  readonly #serveWaiting = (): void => {
    const waiting = this.#waiting;
    const deadline = this.clock() + SLICE_MILLISECONDS;
    // Those that queue again meanwhile have had their turn.
    const count = waiting.length;
    let served = 0;
    while (served < count && (served === 0 || this.clock() < deadline)) waiting[served++]?.();
    this.#waiting = waiting.slice(served);
    this.#isWatching = false;
    this.#since = this.clock();
    if (this.#waiting.length > 0) this.#watch();
  };
}
