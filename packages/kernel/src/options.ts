import type { ArchiveLimits } from './contracts/apps.ts';
import type { ComponentDescriptor } from './model/descriptor.ts';
import type { Logger } from './model/logger.ts';

export interface Clock {
  now(): number;
  /** Returns the function that cancels the timer. */
  after(milliseconds: number, task: () => void): () => void;
}

/** An app whose components are already in memory: the host's own services, or a test's. */
export interface InlineApp {
  readonly id: string;
  readonly name?: string;
  readonly description?: string;
  readonly version?: string;
  readonly essential?: boolean;
  /** Descriptors, or decorated classes. */
  readonly components: readonly (ComponentDescriptor | (new (...parameters: never[]) => object))[];
}

/** An app that comes with the installation, as an unpacked zip. It is trusted as the kernel's own code is. */
export interface ShippedApp {
  readonly folder: string;
  readonly essential?: boolean;
}

/** A fault that ended the last process, such as an endless loop. */
export interface Quarantine {
  readonly appId: string;
  readonly revision: string;
  readonly code: string;
  readonly message: string;
  readonly stack?: string;
}

export interface KernelOptions {
  /** The kernel keeps installed apps and trusted signers under this folder. */
  readonly dataDir: string;
  readonly log: Logger;
  /** Started in this order, before installed apps, and stopped in reverse. */
  readonly shipped?: readonly (ShippedApp | InlineApp)[];
  /** Modules that every bundle may `require`, by name. Each is loaded on first use. */
  readonly hostModules?: Readonly<Record<string, () => unknown>>;
  /** PEM public keys that are trusted for this run, by name. */
  readonly trust?: Readonly<Record<string, string>>;
  readonly allowUnsigned?: boolean;
  /** Run only shipped apps, and leave the stored state of the others as it is. */
  readonly safeMode?: boolean;
  /** Each of these revisions is kept from running, and reported as failed once the others have started. */
  readonly quarantine?: readonly Quarantine[];
  readonly limits?: Partial<ArchiveLimits>;
  /** How long an activation, a deactivation or any other callback of an app may take. */
  readonly deadlineMs?: number;
  /** How long a new version has to become as healthy as the one it replaces. */
  readonly healthGraceMs?: number;
  /** Drives `now`, `after` and `every` of components. */
  readonly clock?: Clock;
}
