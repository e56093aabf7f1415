export * from './auth.ts';
export * from './controller/index.ts';
export * from './host.ts';
export * from './metrics.ts';
export * from './network/index.ts';
export * from './store.ts';
export * from './web.ts';
