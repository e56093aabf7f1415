import { Configurations, component, Type, Web } from '@caravan/sdk';
import { ConfigJson, changesForAudit, configJson, readChanges } from './config-json.ts';
import { StoredConfig } from './storage.ts';

const CONFIGS = '/sdn/v2.0/configs';
const reply = Type.Object({ config: ConfigJson });
const Values = Type.Record(Type.String(), Type.Unknown());

export const routes = component({
  name: 'routes',
  needs: { web: Web, configurations: Configurations, stored: StoredConfig },
  activate({ web, configurations, stored }) {
    const change = async (name: string, changes: Record<string, unknown>): Promise<object> => ({
      config: configJson(await stored.change(name, changes), name),
    });
    const keysToReset = (name: string, named?: string[] | Record<string, unknown>): string[] => {
      const current = configurations.get(name);
      return Array.isArray(named) ? named : Object.keys(named ? readChanges(named, current) : current.keys);
    };

    web.route({
      method: 'GET',
      path: CONFIGS,
      summary: 'List the configuration of every component that has keys',
      reply: Type.Object({ configs: Type.Array(ConfigJson) }),
      handle: () => ({ configs: configurations.list().map((each) => configJson(each)) }),
    });
    web.route({
      method: 'GET',
      path: `${CONFIGS}/:component`,
      summary: "Read a component's configuration",
      reply,
      handle: ({ params }) => ({
        config: configJson(configurations.get(params.component), params.component),
      }),
    });
    web.route({
      method: 'PUT',
      path: `${CONFIGS}/:component`,
      summary: 'Change the given keys, while the component runs',
      body: Type.Object({ config: Values }),
      reply,
      audit: ({ params, body }) => ({
        data: { set: changesForAudit(body.config, configurations.get(params.component)) },
      }),
      handle: ({ params, body }) =>
        change(params.component, readChanges(body.config, configurations.get(params.component))),
    });
    web.route({
      method: 'DELETE',
      path: `${CONFIGS}/:component`,
      summary: 'Reset the given keys, or without a body all keys, to their defaults',
      body: Type.Optional(Type.Object({ config: Type.Union([Type.Array(Type.String()), Values]) })),
      reply,
      audit: ({ params, body }) => ({ data: { reset: keysToReset(params.component, body?.config) } }),
      handle({ params, body }) {
        const keys = keysToReset(params.component, body?.config);
        return change(params.component, Object.fromEntries(keys.map((key) => [key, null])));
      },
    });
  },
});
