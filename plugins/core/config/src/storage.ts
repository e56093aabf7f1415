import {
  Apps,
  type ComponentConfig,
  Configurations,
  component,
  entity,
  Store,
  Type,
  token,
} from '@caravan/sdk';

const Overrides = entity({
  name: 'overrides',
  version: 1,
  key: 'component',
  fields: Type.Object({
    component: Type.String(),
    app: Type.String(),
    values: Type.Record(Type.String(), Type.Union([Type.String(), Type.Number(), Type.Boolean()])),
  }),
  indexes: { byApp: { equal: ['app'] } },
});

export interface StoredConfig {
  /** Applies and stores the changes, or does neither. Null resets a key. */
  change(id: string, changes: Readonly<Record<string, unknown>>): Promise<ComponentConfig>;
}

export const StoredConfig = token<StoredConfig>('caravan.config.stored');

/** It starts straight after the store, so that later apps have their stored values from their first activation. */
export const storage = component({
  name: 'storage',
  provides: StoredConfig,
  needs: { store: Store, configurations: Configurations, apps: Apps },
  async activate({ store, configurations, apps }) {
    const rows = await store.open(Overrides);
    for await (const row of rows.scan()) configurations.restore(row.component, row.values);

    apps.onEvent(async ({ type, app, purge }) => {
      if (type !== 'UNINSTALLED' || !purge) return;
      for await (const row of rows.scan({ where: { app: app.id } })) {
        await rows.delete(row.component);
        configurations.restore(row.component, {});
      }
    });

    return {
      change(idOrAlias: string, changes: Readonly<Record<string, unknown>>) {
        const { id, app } = configurations.get(idOrAlias);
        return configurations.update(id, changes, (values) =>
          Object.keys(values).length > 0 ? rows.put({ component: id, app, values }) : rows.delete(id),
        );
      },
    };
  },
});
