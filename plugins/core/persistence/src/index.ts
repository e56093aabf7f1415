import { join } from 'node:path';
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
import type { Backend } from './backend.ts';
import { Engine } from './engine.ts';
import { SqliteBackend } from './sqlite/sqlite-backend.ts';

const PROBE_INTERVAL_MS = 1000;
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
    const backend: Backend = new SqliteBackend(join(host.dataDir, 'persistence', 'store.db'));
    scope.defer(() => backend.close());
    let engine: Engine | undefined;
    let startFailure: unknown;
    let reported: string | undefined;
    const problem = (): string | undefined =>
      backend.fault?.message ?? (engine ? undefined : messageOf(startFailure));

    const start = async (): Promise<void> => {
      const started = await Engine.start(backend, apps, log);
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
      const found = problem();
      if (found === reported || scope.disposed) return;
      reported = found;
      if (found) log.error(found);
      else log.info('The store works again');
    };
    await watch();
    context.every(PROBE_INTERVAL_MS, watch);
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
      export: () => engine.export(),
      import: (records) => engine.import(records),
    };
    return { store: perApp((consumer) => engine.storeFor(consumer)), transfer };
  },
});

export default [database, store];
