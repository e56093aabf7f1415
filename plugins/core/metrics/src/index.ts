import { history } from './history/component.ts';
import { liveRoutes } from './rest/live-routes.ts';
import { seriesRoutes } from './rest/series-routes.ts';
import { appMetrics } from './self/apps.ts';
import { openflowMetrics } from './self/openflow.ts';
import { processMetrics } from './self/process.ts';
import { requestMetrics } from './self/requests.ts';
import { collector } from './service.ts';

export default [
  collector,
  history,
  processMetrics,
  appMetrics,
  requestMetrics,
  openflowMetrics,
  liveRoutes,
  seriesRoutes,
];
