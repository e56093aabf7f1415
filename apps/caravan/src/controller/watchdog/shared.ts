// What the main thread and the watchdog's thread share.
import type { Culprit } from '@caravan/kernel';

export const TICK_MS = 100;
export const MEGABYTE = 2 ** 20;

/** Places in the shared array. */
export const SLOT = {
  /** Counts turns of the event loop, one a tick. */
  beat: 0,
  inspectorOpen: 1,
  /** The main thread is collecting garbage for the memory watch, which is no app's doing. */
  measuring: 2,
} as const;

export interface WatchdogData {
  readonly shared: Int32Array;
  readonly hangLimit: number;
  readonly maxMemory: number;
}

/** What the main thread was doing at one moment. */
export interface Sample {
  readonly stack: string;
  /** Innermost first. */
  readonly suspects: readonly Culprit[];
  readonly inspectorOpen: boolean;
}

/** The watchdog calls these in the main thread, on top of whatever code is running there. */
export interface Probes {
  sample(): Sample;
  checkMemory(): void;
}

/** The name of the global symbol under which the main thread keeps its `Probes`. */
export const PROBES = 'caravan.watchdog';
