export { eventually } from './eventually.ts';
export { type Harness, type HarnessOptions, startHarness } from './harness.ts';
export { ManualClock } from './manual-clock.ts';
export type { LogRecord } from './memory-log.ts';
export { type StandIn, standIn } from './probe.ts';
export type { Reply, Rest } from './rest.ts';
export { type AppOptions, startApp, type TestApp } from './start-app.ts';
