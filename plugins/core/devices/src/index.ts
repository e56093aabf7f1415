import { core, switches } from './core.ts';
import { deviceRoutes } from './rest/devices.ts';
import { keyRoutes } from './rest/keys.ts';

export default [core, switches, deviceRoutes, keyRoutes];
