export * from './controller.ts';
export type * from './datapath.ts';
export * from './packets.ts';
