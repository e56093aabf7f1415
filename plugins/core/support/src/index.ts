import { eventRoutes } from './events/routes.ts';
import { eventSources } from './events/sources.ts';
import { eventStream } from './events/stream.ts';
import { jobRoutes } from './jobs/routes.ts';
import { scheduler } from './jobs/scheduler.ts';
import { logRoutes } from './logs/routes.ts';
import { contributors } from './report/contributors.ts';
import { reportRoutes } from './report/routes.ts';
import { licenseRoutes } from './systems/license-routes.ts';
import { systemRoutes } from './systems/routes.ts';
import { systems } from './systems/systems.ts';

export default [
  systems,
  eventStream,
  eventSources,
  scheduler,
  contributors,
  systemRoutes,
  licenseRoutes,
  reportRoutes,
  logRoutes,
  jobRoutes,
  eventRoutes,
];
