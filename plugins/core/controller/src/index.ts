import { core } from './core.ts';
import { routes } from './rest/routes.ts';
import { tlsListener } from './wire/tls.ts';

export default [core, tlsListener, routes];
