import { join } from 'node:path';
import { Apps, component, type Health, Host, perApp, Store, StoreTransfer } from '@caravan/sdk';
import { Backend } from './backend.ts';
import { Engine } from './engine.ts';
import { SqliteBackend } from './sqlite/sqlite-backend.ts';

const PROBE_INTERVAL_MS = 1000;

/**
 * Offers the back end once it first works, so that apps wait for it instead of failing. A later fault does
 * not withdraw it: apps keep running, and their calls fail until it has recovered.
 */
const database = component({
  name: 'database',
  needs: { host: Host },
  async activate({ host }, context) {
    const backend: Backend = new SqliteBackend(join(host.dataDir, 'persistence', 'store.db'));
    context.scope.defer(() => backend.close());
    context.addHealthCheck(
      (): Health =>
        backend.fault ? { status: 'CRITICAL', reason: backend.fault.message } : { status: 'OK' },
    );
    let offered = false;
    let reported: string | undefined;
    const watch = async (): Promise<void> => {
      await backend.probe();
      const { fault } = backend;
      if (fault && fault.code !== reported) context.log.error({ err: fault }, fault.message);
      if (!fault && reported) context.log.info('The store works again');
      reported = fault?.code;
      if (fault || offered || context.scope.disposed) return;
      offered = true;
      context.provide(Backend, backend);
    };
    await watch();
    context.every(PROBE_INTERVAL_MS, watch);
  },
});

const store = component({
  name: 'store',
  provides: { store: Store, transfer: StoreTransfer },
  needs: { backend: Backend, apps: Apps },
  async activate({ backend, apps }, { scope, log }) {
    const engine = await Engine.start(backend, apps, log);
    const listening = apps.onEvent((event) => engine.onAppEvent(event));
    scope.defer(() => listening.dispose());
    const transfer: StoreTransfer = {
      export: () => engine.export(),
      import: (records) => engine.import(records),
    };
    return { store: perApp((consumer) => engine.storeFor(consumer)), transfer };
  },
});

export default [database, store];
