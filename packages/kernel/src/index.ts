export { recordedDigests } from './apps/catalog.ts';
export { PLATFORM_VERSION } from './archive/version.ts';
export type { Culprit } from './containment/blame.ts';
export { refusedExits } from './containment/process.ts';
export { Kernel } from './kernel.ts';
export type { Clock, InlineApp, KernelOptions, Quarantine, ShippedApp } from './options.ts';
export { DurableList } from './util/durable.ts';
