import { CaravanError } from '../model/errors.ts';
import type { Disposable, Scope } from '../model/scope.ts';
import { Chain, type Chained } from '../util/chain.ts';
import { attempt, type Owner } from './owner.ts';

interface Step extends Chained<Step> {
  cleanup: (() => unknown) | undefined;
}

/** The kernel's side of a `Scope`. */
export class Lifetime implements Scope {
  disposed = false;
  /** Made at the first use: thousands of components may run, and many defer nothing. */
  #steps: Chain<Step> | undefined;
  #abort: AbortController | undefined;

  /** @param id the component or app that it belongs to */
  constructor(
    private readonly owner: Owner,
    private readonly id: string,
  ) {}

  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    if (this.disposed) this.#signalEnd();
    return this.#abort.signal;
  }

  defer(cleanup: () => unknown): Disposable {
    const step: Step = { cleanup, older: undefined, newer: undefined };
    if (this.disposed) void this.#undo(step);
    this.checkOpen();
    this.#steps ??= new Chain();
    this.#steps.add(step);
    return { dispose: () => this.#undo(step) };
  }

  checkOpen(): void {
    if (!this.disposed) return;
    const message = `${this.id} has stopped, so nothing more can be registered for it.`;
    throw new CaravanError('conflict', 'scope-disposed', message);
  }

  async unwind(): Promise<void> {
    this.disposed = true;
    this.#signalEnd();
    for (let step = this.#steps?.newest; step; step = this.#steps?.newest) {
      const pending = this.#undo(step);
      if (pending) await pending;
    }
  }

  #signalEnd(): void {
    const abort = this.#abort;
    if (abort) this.owner.run(() => abort.abort());
  }

  #undo(step: Step): Promise<void> | undefined {
    const { cleanup } = step;
    if (!cleanup) return undefined;
    step.cleanup = undefined;
    this.#steps?.delete(step);
    return attempt(this.owner, this.id, 'A clean-up', cleanup);
  }
}
