import { reports } from './reports.ts';
import { routes } from './routes.ts';
import { service } from './service.ts';

export default [service, routes, reports];
