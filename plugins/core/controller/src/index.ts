import { core } from './core.ts';
import { routes } from './rest/routes.ts';

export default [core, routes];
