import type { AwilixContainer } from 'awilix';
import type { AppHandle } from '../model/app.ts';
import type { Logger } from '../model/logger.ts';
import type { Clock } from '../options.ts';
import { isThenable } from '../util/deadline.ts';

/** What every component's scope inherits from its app's. */
export interface AppCradle {
  readonly app: AppHandle;
  readonly clock: Clock;
}

/** A loaded app, as the wiring sees it. */
export interface Owner {
  readonly handle: AppHandle;
  readonly scoped: boolean;
  readonly essential: boolean;
  readonly log: Logger;
  readonly container: AwilixContainer<AppCradle>;
  /** Calls the app's code in the app's name. */
  run<R>(callback: () => R): R;
  /** Like `run`, but a returned promise has a deadline. */
  call<R>(what: string, component: string, callback: () => R | PromiseLike<R>): R | Promise<R>;
  /** No such deadline passes while the work is under way. */
  excuse<T>(work: Promise<T>): Promise<T>;
  fault(error: unknown, component?: string): void;
}

/** Calls the app's code where the kernel has to go on regardless: an error is reported as the app's fault. */
export function attempt(
  owner: Owner,
  component: string,
  what: string,
  callback: () => unknown,
): Promise<void> | undefined {
  try {
    const result = owner.call(what, component, callback);
    if (isThenable(result))
      return Promise.resolve(result).then(
        () => {},
        (error: unknown) => owner.fault(error, component),
      );
  } catch (error) {
    owner.fault(error, component);
  }
  return undefined;
}
