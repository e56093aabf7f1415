import { manager } from './manager.ts';
import { routes } from './routes.ts';

export default [manager, routes];
