import { appRoutes } from './app-routes.ts';
import { signerRoutes } from './signer-routes.ts';
import { wiringRoutes } from './wiring-routes.ts';

export default [appRoutes, wiringRoutes, signerRoutes];
