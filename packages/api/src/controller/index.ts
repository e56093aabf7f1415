export * from './adjuster.ts';
export * from './controller.ts';
export type * from './datapath.ts';
export * from './flows.ts';
export * from './mastership.ts';
export * from './monitor.ts';
export * from './packets.ts';
