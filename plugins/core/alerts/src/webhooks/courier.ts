import { type ComponentContext, messageOf } from '@caravan/sdk';
import { post } from './post.ts';

export interface DeliveryRules {
  readonly 'timeout.seconds': number;
  readonly retries: number;
  readonly 'queue.size': number;
}

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
/** A 4xx other than these will not get better. */
const PASSING_REFUSALS = [408, 429];

/** Posts to one URI, in order and one at a time, so that a dead receiver holds up nobody else. */
export class Courier {
  delivered = 0;
  failed = 0;
  dropped = 0;
  /** Why the last attempt failed. */
  error: string | undefined;
  readonly #queue: string[] = [];
  #busy = false;
  #stopped = false;
  /** Ends the attempt or pause that is under way. */
  #interrupt = (): void => {};

  constructor(
    readonly uri: string,
    private readonly context: Pick<ComponentContext<DeliveryRules>, 'after' | 'config' | 'log' | 'scope'>,
  ) {}

  get queued(): number {
    return this.#queue.length + (this.#busy ? 1 : 0);
  }

  get #ended(): boolean {
    return this.#stopped || this.context.scope.disposed;
  }

  /** When the queue is full, the oldest alert in it goes. */
  send(json: string): void {
    const excess = this.#queue.push(json) - this.context.config['queue.size'];
    if (excess > 0) this.dropped += this.#queue.splice(0, excess).length;
    if (!this.#busy) void this.#drain();
  }

  stop(): void {
    this.#stopped = true;
    this.#interrupt();
  }

  async #drain(): Promise<void> {
    this.#busy = true;
    for (let json = this.#queue.shift(); json !== undefined && !this.#ended; json = this.#queue.shift()) {
      if (await this.#deliver(json)) this.delivered++;
      else this.failed++;
    }
    this.#busy = false;
  }

  async #deliver(json: string): Promise<boolean> {
    for (let retry = 0; !this.#ended; retry++) {
      const { error, final } = await this.#attempt(json);
      if (this.#ended) break;
      // Only the host is named: the path of a webhook is often its secret.
      if (error && !this.error)
        this.context.log.warn(`Alerts do not reach ${new URL(this.uri).host}: ${error}`);
      this.error = error;
      if (!error) return true;
      if (final || retry >= this.context.config.retries) break;
      await this.#pause(Math.min(FIRST_PAUSE_MS * 2 ** retry, LONGEST_PAUSE_MS));
    }
    return false;
  }

  async #attempt(json: string): Promise<{ error?: string; final?: boolean }> {
    const seconds = this.context.config['timeout.seconds'];
    const abort = new AbortController();
    this.#interrupt = () => abort.abort();
    const timer = this.context.after(seconds * 1000, this.#interrupt);
    try {
      const status = await post(this.uri, json, abort.signal);
      if (status < 300) return {};
      return { error: `status ${status}`, final: status < 500 && !PASSING_REFUSALS.includes(status) };
    } catch (error) {
      if (abort.signal.aborted) return { error: `no answer within ${seconds} s` };
      // When every address of a host fails, the error has only a code.
      return { error: messageOf(error) || String((error as NodeJS.ErrnoException).code) };
    } finally {
      timer.dispose();
    }
  }

  #pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = this.context.after(milliseconds, resolve);
      this.#interrupt = () => {
        timer.dispose();
        resolve();
      };
    });
  }
}
