export * from './action.ts';
export * from './basics.ts';
export * from './errors.ts';
export type * from './flow.ts';
export type * from './match.ts';
export type * from './message.ts';
export type * from './multipart.ts';
export type * from './port.ts';
