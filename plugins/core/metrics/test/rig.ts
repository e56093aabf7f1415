import { Authenticator, component, Metrics, Store, Systems, service, Web } from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished } from 'vitest';
import { RestClient } from '../../../../test/support/rest-client.ts';
import persistence from '../../persistence/src/index.ts';
import web from '../../web/src/index.ts';
import { history } from '../src/history/component.ts';
import { liveRoutes } from '../src/rest/live-routes.ts';
import { seriesRoutes } from '../src/rest/series-routes.ts';
import { Collector, collector } from '../src/service.ts';

export const MINUTE = 60_000;

/** The metrics app without its own measurements, on the real store and server, and the app `com.example`. */
export async function startMetrics({ clock = new ManualClock(), dataDir = undefined, uid = 'one' } = {}) {
  const rig = { clock, fault: { afterWrite: false } };
  const failing = (dao) => ({
    ...dao,
    async put(row) {
      await dao.put(row);
      if (rig.fault.afterWrite && row.points) throw new Error('timed out');
    },
  });
  const unsureStore = component({
    name: 'unsure-store',
    provides: service(Store, { ranking: 1 }),
    needs: { store: Store },
    activate: ({ store }) => ({ open: (entity) => store.open(entity).then(failing) }),
  });
  const environment = component({
    name: 'environment',
    provides: { authenticator: Authenticator, systems: Systems },
    activate: () => ({
      authenticator: { authenticate: () => ({ name: 'kim', role: 'read-only' }) },
      systems: { self: { uid } },
    }),
  });
  const expose = (name, needs) =>
    component({ name, needs, activate: (bound) => void Object.assign(rig, bound) });
  const inside = expose('inside', { collector: Collector, store: Store, web: Web });
  const harness = await startHarness({
    clock,
    dataDir,
    apps: [
      { id: 'caravan.persistence', components: [persistence].flat() },
      { id: 'caravan.web', components: [environment, web].flat() },
      {
        id: 'caravan.metrics',
        components: [unsureStore, collector, history, liveRoutes, seriesRoutes, inside],
      },
      { id: 'com.example', name: 'Example', components: [expose('main', { metrics: Metrics })] },
    ],
  });
  onTestFinished(harness.stop);
  const rest = new RestClient(rig.web.url, 'token');

  // The minute's work is awaited, so that no test depends on how long the disk takes.
  let work: unknown;
  const { onMinute } = rig.collector;
  rig.collector.onMinute = () => {
    work = onMinute() ?? work;
  };

  return Object.assign(rig, {
    harness,
    rest,
    async pass(minutes = 1) {
      for (let i = 0; i < minutes; i++) {
        await clock.advance(MINUTE);
        await work;
      }
    },
    async values(metric, query = 'interval=1') {
      const reply = await rest.get(`/metrics/${metric.descriptor.uid}/values?${query}`);
      expect(reply.status, reply.body.message).toBe(200);
      return reply.body.metric_values.datapoints;
    },
    live: async (query = '') => (await rest.get(`/metrics/live?${query}`)).body.metrics,
    scrape: async () => (await rest.get(`${rest.origin}/metrics`)).body,
  });
}
