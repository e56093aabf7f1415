import type { Kv } from './kv.ts';
import { pause } from './pause.ts';

const RENEWALS_PER_TERM = 5;

/** A lease that renews itself, and knows by its own clock when it can no longer be sure of itself. */
export class Lease {
  readonly #ended = new AbortController();
  #sureUntil = 0;
  #doubt: NodeJS.Timeout | undefined;

  private constructor(
    private readonly kv: Kv,
    readonly id: string,
    private readonly termMs: number,
    private readonly onChange: () => void,
  ) {}

  /** @param onChange called when `sure` or `ended` may have changed */
  static async grant(kv: Kv, termMs: number, onChange: () => void): Promise<Lease> {
    const asked = performance.now();
    const lease = new Lease(kv, await kv.grant(Math.ceil(termMs / 1000)), termMs, onChange);
    lease.#extend(asked);
    void lease.#keepAlive();
    return lease;
  }

  /** Read from the clock, and so right even at the moment when a frozen process wakes. */
  get sure(): boolean {
    return !this.ended.aborted && performance.now() < this.#sureUntil;
  }

  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  /** If etcd cannot be told, the lease runs out by itself. */
  async revoke(): Promise<void> {
    if (this.ended.aborted) return;
    this.#end();
    await this.kv.revoke(this.id).catch(() => {});
  }

  async #keepAlive(): Promise<void> {
    const interval = this.termMs / RENEWALS_PER_TERM;
    await pause(interval, this.ended);
    while (!this.ended.aborted) {
      const asked = performance.now();
      const alive = await this.kv.renew(this.id, interval).catch(() => undefined);
      if (alive === false) return this.#end();
      if (alive && !this.ended.aborted) {
        const wasSure = this.sure;
        this.#extend(asked);
        if (!wasSure) this.onChange();
      }
      await pause(alive ? interval : interval / 4, this.ended);
    }
  }

  /** etcd's term began no earlier than the moment at which we asked. */
  #extend(asked: number): void {
    this.#sureUntil = asked + this.termMs;
    clearTimeout(this.#doubt);
    this.#doubt = setTimeout(this.onChange, this.#sureUntil - performance.now() + 2);
  }

  #end(): void {
    clearTimeout(this.#doubt);
    this.#ended.abort();
    this.onChange();
  }
}
