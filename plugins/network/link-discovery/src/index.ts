import { linkAlerts } from './alerts.ts';
import { probes } from './probes.ts';
import { routes } from './routes.ts';
import { table } from './table.ts';

export default [table, probes, routes, linkAlerts];
