import type { Needs } from './needs.ts';

/** The default export of `test/system/<suite>/suite.ts`. */
export interface Suite {
  description: string;
  needs: readonly Needs[];
  /** Runs after the installation and before the isolation, so package registries are within reach. */
  prepare?(): Promise<void>;
  /** Keeps the machine's network, for tests that install from a registry themselves. */
  hostNetwork?: boolean;
}
