import { appAlerts } from './app-alerts.ts';
import { manager } from './manager.ts';
import { report } from './report.ts';
import { routes } from './routes.ts';
import { webhookRoutes } from './webhooks/routes.ts';
import { webhooks } from './webhooks/webhooks.ts';

export default [manager, webhooks, appAlerts, routes, webhookRoutes, report];
