import { diagnostics } from './diagnostics.ts';
import { routes } from './rest/routes.ts';

export default [diagnostics, routes];
