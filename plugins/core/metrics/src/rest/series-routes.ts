import { Apps, CaravanError, component, type MetricDescriptor, type Static, Type, Web } from '@caravan/sdk';
import type { Series } from '../backlog.ts';
import { History } from '../history/component.ts';
import { Collector } from '../service.ts';
import {
  Filter,
  METRICS,
  MetricJson,
  matches,
  metricJson,
  PointJson,
  pointJson,
  sorted,
  TypeName,
} from './json.ts';
import { readValues, ValuesQuery } from './values.ts';

const LISTS = [
  ['primaries', 'primaryTag', 'primary tags'],
  ['secondaries', 'secondaryTag', 'secondary tags'],
  ['names', 'name', 'names'],
] as const;

export const seriesRoutes = component({
  name: 'series-routes',
  needs: { web: Web, collector: Collector, archive: History, apps: Apps },
  activate({ web, collector: { registry }, archive, apps }) {
    /** Those that are stored and those that are registered. */
    function allSeries(): Series[] {
      const all = new Map(archive.list().map((series) => [series.descriptor.uid, series]));
      for (const { instrument, appName } of registry.entries())
        all.set(instrument.descriptor.uid, { descriptor: instrument.descriptor, appName });
      return [...all.values()];
    }

    function metricsOf(idOrAlias: string, filter: Static<typeof Filter>): MetricDescriptor[] {
      const installed = apps.find(idOrAlias);
      const id = installed?.id ?? idOrAlias;
      const metrics = allSeries().flatMap(({ descriptor }) => (descriptor.app === id ? [descriptor] : []));
      if (!installed && metrics.length === 0)
        throw new CaravanError('not-found', 'no-app', `No such app, and no metrics of it: ${idOrAlias}`);
      return metrics.filter((metric) => matches(metric, filter));
    }

    function metricWith(uid: string): MetricDescriptor {
      const metric = (registry.find(uid)?.instrument ?? archive.find(uid))?.descriptor;
      if (!metric) throw new CaravanError('not-found', 'no-metric', `No such metric: ${uid}`);
      return metric;
    }

    web.route({
      method: 'GET',
      path: `${METRICS}/apps`,
      summary: 'List the apps that have metrics',
      reply: Type.Object({
        apps: Type.Array(Type.Object({ app_id: Type.String(), app_name: Type.String() })),
      }),
      handle() {
        const names = new Map(allSeries().map(({ descriptor, appName }) => [descriptor.app, appName]));
        return { apps: [...names.keys()].sort().map((id) => ({ app_id: id, app_name: names.get(id) })) };
      },
    });
    web.route({
      method: 'GET',
      path: `${METRICS}/apps/:app_id`,
      summary: "List an app's metrics",
      query: Filter,
      reply: Type.Object({ metrics: Type.Array(MetricJson) }),
      handle: ({ params, query }) => ({
        metrics: sorted(metricsOf(params.app_id, query), (metric) => metric).map(metricJson),
      }),
    });
    for (const [key, field, words] of LISTS) {
      web.route({
        method: 'GET',
        path: `${METRICS}/apps/:app_id/${key}`,
        summary: `List the ${words} of an app's metrics`,
        query: Filter,
        reply: Type.Object({ [key]: Type.Array(Type.String()) }),
        handle: ({ params, query }) => ({
          [key]: [
            ...new Set(metricsOf(params.app_id, query).flatMap((metric) => metric[field] ?? [])),
          ].sort(),
        }),
      });
    }
    web.route({
      method: 'GET',
      path: `${METRICS}/:uid`,
      summary: 'Describe a metric',
      reply: Type.Object({ metric: MetricJson }),
      handle: ({ params }) => ({ metric: metricJson(metricWith(params.uid)) }),
    });
    web.route({
      method: 'GET',
      path: `${METRICS}/:uid/values`,
      summary: "Read a metric's stored points, summarised over an interval",
      query: ValuesQuery,
      reply: Type.Object({
        metric_values: Type.Object({
          type: TypeName,
          uid: Type.String(),
          datapoint_count: Type.Integer(),
          datapoints: Type.Array(PointJson),
        }),
      }),
      async handle({ params, query }) {
        const metric = metricWith(params.uid);
        const { type, uid } = metric;
        const datapoints = (await readValues(archive, metric, query)).map((point) => pointJson(type, point));
        return { metric_values: { type, uid, datapoint_count: datapoints.length, datapoints } };
      },
    });
  },
});
