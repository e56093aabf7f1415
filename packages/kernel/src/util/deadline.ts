import { CaravanError } from '../model/errors.ts';

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Gives up on `result` after a time. What it does later, a rejection included, is ignored. */
export function withDeadline<T>(
  result: T | PromiseLike<T>,
  milliseconds: number,
  what: string,
): T | Promise<T> {
  if (!isThenable(result)) return result as T;
  return new Promise<T>((resolve, reject) => {
    const timer = setTimeout(() => {
      const message = `${what} did not finish within ${milliseconds / 1000} s. Move slow work out of it.`;
      reject(new CaravanError('failed', 'deadline', message));
    }, milliseconds);
    Promise.resolve(result as PromiseLike<T>).then(
      (value) => {
        clearTimeout(timer);
        resolve(value);
      },
      (error) => {
        clearTimeout(timer);
        reject(error);
      },
    );
  });
}
