import { appAlerts } from './app-alerts.ts';
import { manager } from './manager.ts';
import { report } from './report.ts';
import { routes } from './routes.ts';

export default [manager, appAlerts, routes, report];
