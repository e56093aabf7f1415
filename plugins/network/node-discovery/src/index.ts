import { routes } from './routes.ts';
import { arp, dhcp, ip, nd } from './sources.ts';
import { table } from './table.ts';

export default [table, arp, dhcp, nd, ip, routes];
