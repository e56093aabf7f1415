import {
  Apps,
  type ComponentConfig,
  type ConfigOverrides,
  Configurations,
  Coordination,
  component,
  entity,
  optional,
  Serial,
  Store,
  Team,
  type Topic,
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

const RELOAD_MS = 30_000;

const changesOn = (shared: Coordination): Topic<undefined> =>
  shared.topic('changes', { encode: () => new Uint8Array(), decode: () => undefined });

export interface StoredConfig {
  /** Applies and stores the changes, or does neither. Null resets a key. */
  change(id: string, changes: Readonly<Record<string, unknown>>): Promise<ComponentConfig>;
}

export const StoredConfig = token<StoredConfig>('caravan.config.stored');

/** It starts straight after the store, so that later apps have their stored values from their first activation. */
export const storage = component({
  name: 'storage',
  provides: StoredConfig,
  needs: {
    store: Store,
    configurations: Configurations,
    apps: Apps,
    shared: optional(Coordination),
    team: optional(Team),
  },
  async activate({ store, configurations, apps, shared, team }, { log, every }) {
    const rows = await store.open(Overrides);
    let restored = new Set<string>();
    // Loading and changing take turns, or a row read before a change could undo it.
    const turns = new Serial();
    async function load(): Promise<void> {
      const stored = new Map<string, ConfigOverrides>();
      for await (const row of rows.scan()) stored.set(row.component, row.values);
      for (const id of new Set([...restored, ...stored.keys()]))
        configurations.restore(id, stored.get(id) ?? {});
      restored = new Set(stored.keys());
    }
    await load();

    // A team shares the store. A message says when to read it again, and a timer makes up for lost ones.
    const reload = (): void => {
      if (!team.current?.peers().length) return;
      turns.run(load).catch((err: unknown) => log.warn({ err }, "Could not read the team's configuration"));
    };
    let subscribed: Coordination | undefined;
    const follow = async (): Promise<void> => {
      const service = shared.current;
      if (!service || service === subscribed || !team.current?.peers().length) return;
      subscribed = service;
      await changesOn(service)
        .subscribe(reload, { onMissed: reload })
        .then(reload, () => {
          subscribed = undefined;
        });
    };
    team.watch({ bind: (service) => service.onChange(follow) && follow() });
    every(RELOAD_MS, () => follow().then(reload));

    apps.onEvent(async ({ type, app, purge }) => {
      if (type !== 'UNINSTALLED' || !purge) return;
      for await (const row of rows.scan({ where: { app: app.id } })) {
        await rows.delete(row.component);
        configurations.restore(row.component, {});
      }
    });

    return {
      async change(idOrAlias: string, changes: Readonly<Record<string, unknown>>) {
        const { id, app } = configurations.get(idOrAlias);
        const save = (values: ConfigOverrides): Promise<void> =>
          Object.keys(values).length > 0 ? rows.put({ component: id, app, values }) : rows.delete(id);
        const changed = await turns.run(async () => {
          if (team.current?.peers().length) await load();
          restored.add(id);
          return configurations.update(id, changes, save);
        });
        if (subscribed)
          await changesOn(subscribed)
            .publish(undefined)
            .catch(() => {});
        return changed;
      },
    };
  },
});
