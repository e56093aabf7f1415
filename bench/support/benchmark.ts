import type { Needs } from '../../test/system/support/needs.ts';

/** A measured figure and the bound that it should keep. */
export type Target = { name: string; value: number; unit: string } & (
  | { atLeast: number }
  | { atMost: number }
);

/** The default export of `bench/<name>/benchmark.ts`. */
export interface Benchmark {
  description: string;
  needs?: readonly Needs[];
  /** Runs in namespaces of its own, as a system suite does. That takes root. */
  isolated?: boolean;
  /**
   * Prints its measurements and returns its targets. It throws if the work was not really done.
   * `quick` asks for a short run, good for tuning and too noisy to quote.
   */
  run(options: { quick: boolean }): Promise<Target[]>;
}
