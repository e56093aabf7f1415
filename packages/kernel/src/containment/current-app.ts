import { AsyncLocalStorage } from 'node:async_hooks';

// The store is a revision's name and not its record: promises and timers may keep it long after the app has gone.
const storage = new AsyncLocalStorage<string | undefined>();

/** Runs `callback`, and all that it goes on to schedule, in the name of a loaded revision. */
export function asRevision<R>(name: string, callback: () => R): R {
  return storage.run(name, callback);
}

/** Runs the kernel's own work in nobody's name, whoever asked for it. */
export function outsideApps<R>(callback: () => R): R {
  return storage.run(undefined, callback);
}

export function currentRevision(): string | undefined {
  return storage.getStore();
}
