import { CaravanError } from '../model/errors.ts';

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/**
 * Gives up on `result` after a time. What it does later, a rejection included, is ignored.
 * @param excuses work that never rejects; if any is under way when time is up, the time starts again after it
 */
export function withDeadline<T>(
  result: T | PromiseLike<T>,
  milliseconds: number,
  what: string,
  excuses?: ReadonlySet<Promise<unknown>>,
): T | Promise<T> {
  if (!isThenable(result)) return result as T;
  return new Promise<T>((resolve, reject) => {
    let ended = false;
    const timer = setTimeout(() => {
      if (excuses?.size) return void Promise.all(excuses).then(() => ended || timer.refresh());
      const message = `${what} did not finish within ${milliseconds / 1000} s. Move slow work out of it.`;
      reject(new CaravanError('failed', 'deadline', message));
    }, milliseconds);
    Promise.resolve(result as PromiseLike<T>).then(
      (value) => {
        ended = true;
        clearTimeout(timer);
        resolve(value);
      },
      (error) => {
        ended = true;
        clearTimeout(timer);
        reject(error);
      },
    );
  });
}
