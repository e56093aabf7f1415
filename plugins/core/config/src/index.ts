import { routes } from './routes.ts';
import { storage } from './storage.ts';

export default [storage, routes];
