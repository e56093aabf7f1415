import { mkdir } from 'node:fs/promises';
import {
  AuditLog,
  Backups,
  component,
  Host,
  optional,
  perComponent,
  StoreTransfer,
  token,
  Web,
} from '@caravan/sdk';
import { remove } from './files.ts';
import { type After, Listeners } from './listeners.ts';
import { Manager } from './manager.ts';
import { placesIn } from './places.ts';
import { backupRoutes, restoreRoutes } from './routes.ts';

const StartedManager = token<Manager>('caravan.backup.manager');

const service = component({
  name: 'service',
  provides: { backups: Backups, manager: StartedManager },
  needs: { host: Host, transfer: StoreTransfer },
  async activate({ host, transfer }, context) {
    const { scope, log } = context;
    const places = placesIn(host.dataDir);
    // A full disk fails a backup, and must not disable the app.
    await remove(places.scratch)
      .then(() => mkdir(places.scratch, { recursive: true, mode: 0o700 }))
      .catch((err) => log.warn({ err }, `Could not empty ${places.scratch}`));
    const after: After = (milliseconds, task) => context.after(milliseconds, task);
    const listeners = new Listeners(places, after);
    const manager = new Manager({ places, listeners, transfer, host, log, after, signal: scope.signal });
    await manager.load();
    scope.defer(() => manager.idle());
    return { backups: perComponent((consumer) => listeners.serviceFor(consumer)), manager };
  },
});

const routes = component({
  name: 'routes',
  needs: { manager: StartedManager, web: Web },
  activate({ manager, web }) {
    backupRoutes(web, manager);
    restoreRoutes(web, manager);
  },
});

/** The entry for the request went with the audit log that the restore replaced. */
const audit = component({
  name: 'audit',
  needs: { manager: StartedManager, auditLog: optional(AuditLog) },
  activate({ manager, auditLog }) {
    auditLog.watch({
      async bind(log) {
        const { unaudited, status, message = '' } = (await manager.takeUnaudited()) ?? {};
        const outcome = status === 'SUCCESS' ? 'success' : 'failed';
        if (unaudited) log.record({ ...unaudited, activity: 'Restore', description: message, outcome });
      },
    });
  },
});

export default [service, routes, audit];
