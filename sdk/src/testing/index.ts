export { type Harness, type HarnessOptions, startHarness } from './harness.ts';
export { ManualClock } from './manual-clock.ts';
export type { LogRecord } from './memory-log.ts';
