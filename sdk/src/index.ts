// All that an app imports. The controller supplies this module at run time, so it is never bundled.
export * from '@caravan/api';
export * from '@caravan/kernel/model';
export { type Static, type TObject, type TSchema, Type } from '@sinclair/typebox';
export { EventListeners } from './event-listeners.ts';
export { joinChannel } from './join-channel.ts';
export * from './journal/index.ts';
export * from './links.ts';
export { MultiMap } from './multi-map.ts';
export * from './network.ts';
export { oneOf } from './schemas.ts';
export * from './secrets.ts';
