import { Apps, component, Metrics, Wiring } from '@caravan/sdk';
import { gauges, type Sample, summed } from './tagged.ts';

const HEALTH_LEVELS = { OK: 0, WARN: 1, CRITICAL: 2 } as const;

export const appMetrics = component({
  name: 'apps',
  needs: { metrics: Metrics, apps: Apps, wiring: Wiring },
  activate({ metrics, apps, wiring }) {
    const states = gauges(metrics, {
      name: 'app.state',
      tagLabels: ['app', 'state'],
      description: '1 for the state that the app is in',
      persistent: false,
    });
    const components = gauges(metrics, {
      name: 'app.components',
      tagLabels: ['app', 'state'],
      description: "The app's components, by state",
      persistent: false,
    });
    const health = gauges(metrics, {
      name: 'app.health',
      tagLabels: ['app'],
      description: '0 for OK, 1 for a warning, 2 for critical',
    });

    metrics.onCollect(() => {
      states(apps.list().map(({ id, state }) => [1, id, state]));
      components(summed(wiring.graph().map(({ app, state }) => [1, app, state])));
    });

    metrics.onCollect(async () => {
      const checks = apps.list().map(async ({ id }): Promise<Sample> => {
        const { status } = await apps.health(id);
        return [HEALTH_LEVELS[status], id];
      });
      // An app may be uninstalled meanwhile.
      const results = await Promise.allSettled(checks);
      health(results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : [])));
    });
  },
});
