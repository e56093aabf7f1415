import { type AppHandle, Apps, Coordination, component, perComponent } from '@caravan/sdk';
import { Backend } from '../team/backend.ts';
import { Allowance, appPrefix, Client } from './client.ts';
import { acquire } from './lock.ts';
import { sharedMap } from './map.ts';
import { topic } from './topic.ts';

export const coordination = component({
  name: 'coordination',
  provides: Coordination,
  needs: { backend: Backend, apps: Apps },
  activate({ backend, apps }) {
    const allowances = new WeakMap<AppHandle, Allowance>();
    apps.onEvent(async ({ type, app, purge }) => {
      if (type === 'UNINSTALLED' && purge)
        await backend.reach().commit({ deletePrefixes: [appPrefix(app.id)] });
    });

    return perComponent<Coordination>((consumer) => {
      const allowance = allowances.get(consumer.app) ?? new Allowance();
      allowances.set(consumer.app, allowance);
      const client = new Client(consumer, allowance, backend.reach);
      return {
        topic: (name, serializer) => topic(client, name, serializer),
        map: (namespace, serializer) => sharedMap(client, namespace, serializer),
        lock: async (name, options) =>
          acquire(client.forWrite(), client.prefix('lock', name), consumer.scope, options),
      };
    });
  },
});
