import { setImmediate } from 'node:timers/promises';
import { component, type Static, Type, Web } from '@caravan/sdk';
import { Collector } from '../service.ts';
import { AppFilter, figureSchemas, METRICS, MetricJson, matches, metricJson, sorted } from './json.ts';
import { prometheusText, type Reading } from './prometheus.ts';

/** Percentiles take a sort each, and packets must not wait for thousands of those. */
const READINGS_PER_TURN = 200;

const LiveJson = Type.Object({ ...MetricJson.properties, ...figureSchemas(Type.Number()) });

export const liveRoutes = component({
  name: 'live-routes',
  needs: { web: Web, collector: Collector },
  activate({ web, collector }, context) {
    const { registry } = collector;

    async function read(filter: Static<typeof AppFilter>): Promise<Reading[]> {
      await collector.refresh();
      const wanted = registry.entries().filter(({ instrument }) => matches(instrument.descriptor, filter));
      const readings: Reading[] = [];
      for (const entry of sorted(wanted, ({ instrument }) => instrument.descriptor)) {
        readings.push({ descriptor: entry.instrument.descriptor, figures: registry.live(entry) });
        if (readings.length % READINGS_PER_TURN === 0) await setImmediate();
      }
      return readings;
    }

    web.route({
      method: 'GET',
      path: '/metrics',
      summary: 'Read the live values in the Prometheus text format',
      reply: 'text/plain',
      async handle(_request, reply) {
        reply.header('Content-Type', 'text/plain; version=0.0.4; charset=utf-8');
        return prometheusText(await read({}));
      },
    });
    web.route({
      method: 'GET',
      path: `${METRICS}/live`,
      summary: 'Read the live values',
      query: AppFilter,
      reply: Type.Object({ time: Type.String({ format: 'date-time' }), metrics: Type.Array(LiveJson) }),
      async handle({ query }) {
        const readings = await read(query);
        const metrics = readings.map(({ descriptor, figures }) => ({
          ...metricJson(descriptor),
          ...figures,
        }));
        return { time: new Date(context.now()).toISOString(), metrics };
      },
    });
  },
});
