import { firewall } from './firewall.ts';
import { routes } from './routes.ts';

export default [firewall, routes];
