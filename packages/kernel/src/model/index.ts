// What apps see of the kernel. Every name here is part of the SDK.
export * from '../contracts/apps.ts';
export * from '../contracts/configurations.ts';
export * from '../contracts/signers.ts';
export * from '../contracts/wiring.ts';
export { MinHeap } from '../util/min-heap.ts';
export { Serial } from '../util/serial.ts';
export * from './app.ts';
export * from './component.ts';
export * from './descriptor.ts';
export * from './errors.ts';
export * from './logger.ts';
export * from './reference.ts';
export * from './scope.ts';
export type {
  Consumer,
  PropertyValue,
  Provided,
  Provision,
  Registration,
  ServiceFactory,
  ServiceOptions,
  ServiceProperties,
} from './service.ts';
export { perApp, perComponent, service } from './service.ts';
export * from './setting.ts';
export * from './token.ts';
