import * as promised from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Resources } from './resources.ts';

type Callback = (...args: unknown[]) => unknown;
type Start = (callback: Callback, ...rest: unknown[]) => object;
interface Options {
  readonly signal?: AbortSignal;
}

/** Node's timer functions, with each timer held for the app and each callback run in its name. */
export function guardedTimers(resources: Resources): Record<string, unknown> {
  function guard(start: Start, clear: (timer: never) => void, repeats: boolean, custom?: unknown): Start {
    const guarded: Start = (callback, ...rest) => {
      // Node's own error for this is the one that the app expects.
      if (typeof callback !== 'function') return start(callback, ...rest);
      const timer = start(
        (...args) => {
          if (!repeats) resources.forget(timer);
          if (!resources.closed) resources.enter(() => callback.apply(timer, args));
        },
        ...rest,
      );
      resources.hold(timer, {
        close: () => clear(timer as never),
        ended: () => Reflect.get(timer, '_destroyed') === true,
      });
      return timer;
    };
    return Object.assign(guarded, { [promisify.custom]: custom });
  }

  const promises = guardedTimerPromises(resources);
  return {
    setTimeout: guard(setTimeout as Start, clearTimeout, false, promises.setTimeout),
    setInterval: guard(setInterval as Start, clearInterval, true),
    setImmediate: guard(setImmediate as Start, clearImmediate, false, promises.setImmediate),
  };
}

/** Node has already left a microtask's context by the time that it reports the task's error. */
export function guardedQueueMicrotask(resources: Resources): typeof queueMicrotask {
  return (callback) =>
    queueMicrotask(typeof callback === 'function' ? () => resources.enter(callback) : callback);
}

/** Once the app has stopped these never settle, which ends a loop around them and lets it be collected. */
export function guardedTimerPromises(resources: Resources): Record<string, unknown> {
  async function wait<T>(options: Options | undefined, start: (options: Options) => Promise<T>): Promise<T> {
    const abort = new AbortController();
    const forward = (): void => abort.abort(options?.signal?.reason);
    if (options?.signal?.aborted) forward();
    options?.signal?.addEventListener('abort', forward);
    resources.hold(abort, { close: () => abort.abort() });
    try {
      return await start({ ...options, signal: abort.signal });
    } catch (error) {
      return resources.closed ? new Promise(() => {}) : Promise.reject(error);
    } finally {
      resources.forget(abort);
      options?.signal?.removeEventListener('abort', forward);
    }
  }

  const sleep = (delay?: number, value?: unknown, options?: Options): Promise<unknown> =>
    wait(options, (merged) => promised.setTimeout(delay, value, merged));
  const yieldTurn = (value?: unknown, options?: Options): Promise<unknown> =>
    wait(options, (merged) => promised.setImmediate(value, merged));
  return {
    setTimeout: sleep,
    setImmediate: yieldTurn,
    async *setInterval(delay?: number, value?: unknown, options?: Options): AsyncGenerator<unknown> {
      for (;;) yield await sleep(delay, value, options);
    },
    scheduler: {
      wait: (delay: number, options?: Options) => sleep(delay, undefined, options),
      yield: yieldTurn,
    },
  };
}
