import {
  Apps,
  component,
  type Health,
  Host,
  messageOf,
  perApp,
  Store,
  StoreTransfer,
  token,
} from '@caravan/sdk';
import { backendFor } from './choose-backend.ts';
import { Engine } from './engine.ts';

const PROBE_INTERVAL_MS = 1000;
/** A database that is silent for longer is left to come up in the background. */
const FIRST_PROBE_WAIT_MS = 8000;
const StartedEngine = token<Engine>('caravan.persistence.engine');

/**
 * Offers the engine once the database first works, so that apps wait for it instead of failing. A later
 * fault does not withdraw it: apps keep running, and their calls fail until it has recovered.
 */
const database = component({
  name: 'database',
  needs: { host: Host, apps: Apps },
  async activate({ host, apps }, context) {
    const { scope, log } = context;
    const backend = await backendFor(host);
    scope.defer(() => backend.close());
    let engine: Engine | undefined;
    let startFailure: unknown = 'The store is still starting.';
    let watching: Promise<void> | undefined;
    let reported: string | undefined;
    const problem = (): string | undefined =>
      backend.fault?.message ?? (engine ? undefined : messageOf(startFailure));

    const start = async (): Promise<void> => {
      const started = await Engine.start(backend, apps, log);
      if (scope.disposed) return;
      const listening = apps.onEvent((event) => started.onAppEvent(event));
      scope.defer(() => listening.dispose());
      context.provide(StartedEngine, started);
      engine = started;
    };
    const watch = async (): Promise<void> => {
      await backend.probe();
      if (!engine && !backend.fault)
        await start().catch((error) => {
          startFailure = error;
        });
      if (!backend.fault)
        await engine
          ?.recoverFromDepartures()
          .catch((err) => log.warn({ err }, "Could not yet finish another controller's change"));
      const found = problem();
      if (found === reported || scope.disposed) return;
      reported = found;
      if (found) log.error(found);
      else log.info('The store works again');
    };
    const watchOnce = (): Promise<void> =>
      (watching ??= watch().finally(() => {
        watching = undefined;
      }));
    await Promise.race([
      watchOnce(),
      new Promise<void>((resolve) => context.after(FIRST_PROBE_WAIT_MS, resolve)),
    ]);
    context.every(PROBE_INTERVAL_MS, watchOnce);
    context.addHealthCheck((): Health => {
      const reason = problem();
      return reason ? { status: 'CRITICAL', reason } : { status: 'OK' };
    });
  },
});

const store = component({
  name: 'store',
  provides: { store: Store, transfer: StoreTransfer },
  needs: { engine: StartedEngine },
  activate({ engine }) {
    const transfer: StoreTransfer = {
      export: (options) => engine.export(options),
      import: (records) => engine.import(records),
    };
    return { store: perApp((consumer) => engine.storeFor(consumer)), transfer };
  },
});

export default [database, store];
