import { component, Metrics, optional, WebMonitor } from '@caravan/sdk';
import { summed, totals } from './tagged.ts';

export const requestMetrics = component({
  name: 'requests',
  needs: { metrics: Metrics, monitor: optional(WebMonitor) },
  activate({ metrics, monitor }, { onDeactivate }) {
    const requests = totals(metrics, {
      name: 'http.requests',
      tagLabels: ['app', 'status'],
      description: "Requests to an app's routes, by class of status",
    });
    const seconds = totals(metrics, {
      name: 'http.request.seconds',
      tagLabels: ['app'],
      description: "Time taken to answer the requests to an app's routes",
    });
    function refresh(): void {
      const all = monitor.current?.statistics() ?? [];
      requests(all.map((each) => [each.requests, each.app, each.status]));
      seconds(summed(all.map((each) => [each.milliseconds / 1000, each.app])));
    }
    refresh();
    metrics.onCollect(refresh);
    onDeactivate(refresh);
  },
});
