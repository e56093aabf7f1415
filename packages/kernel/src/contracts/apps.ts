import type { AppState, Health } from '../model/app.ts';
import type { Disposable } from '../model/scope.ts';
import { token } from '../model/token.ts';

export interface Requirements {
  /** A semver range for the platform's API. */
  readonly platform?: string;
  /** Semver ranges by app id. The app waits until each of them runs. */
  readonly apps?: Readonly<Record<string, string>>;
}

/** One upload of an app. */
export interface RevisionInfo {
  readonly revision: string;
  readonly name: string;
  readonly version: string;
  readonly vendor: string;
  readonly description: string;
  readonly requires: Requirements;
  /** Bundle names, first to last. */
  readonly bundles: readonly string[];
  /** The signer's fingerprint; absent for shipped and unsigned apps. */
  readonly signer?: string;
  /** Names the contents: equal wherever the same files were uploaded. Absent for a shipped app. */
  readonly digest?: string;
  readonly folder: string;
}

export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly component?: string;
  /** Points into the app's own sources where it ships a source map. */
  readonly stack?: string;
  /** ISO 8601. */
  readonly time: string;
}

/** Describes the installed revision, or the staged one while none is installed. During an upgrade: the old one. */
export interface AppInfo extends RevisionInfo {
  readonly id: string;
  readonly state: AppState;
  readonly shipped: boolean;
  /** The controller cannot work without it, so it cannot be stopped or replaced. */
  readonly essential: boolean;
  /** Whether its bundles are loaded. An active app may be waiting for another app or a module. */
  readonly running: boolean;
  /** Milliseconds since the epoch; 0 until installed. */
  readonly deployed: number;
  /** The upload that waits to replace the installed revision. */
  readonly staged?: RevisionInfo;
  /** What `rollback` returns to. */
  readonly previous?: RevisionInfo;
  /** Why the controller stopped it. */
  readonly failure?: Failure;
}

/**
 * Events in -ING arrive before anything is started or stopped. Each is followed by its -ED, or by
 * `FAILED` (the app is now disabled), or for an upgrade or rollback by `UPGRADE_FAILED` (the old revision is
 * back). `FAILED` also comes alone, when a running app is stopped for a fault; `FAULT` when an essential app
 * has one and keeps running.
 */
export type AppEventType =
  | 'STAGED'
  | 'CANCELED'
  | 'INSTALLING'
  | 'INSTALLED'
  | 'UPGRADING'
  | 'UPGRADED'
  | 'UPGRADE_FAILED'
  | 'ENABLING'
  | 'ENABLED'
  | 'DISABLING'
  | 'DISABLED'
  | 'STARTING'
  | 'STARTED'
  | 'STOPPING'
  | 'STOPPED'
  | 'UNINSTALLING'
  | 'UNINSTALLED'
  | 'FAILED'
  | 'FAULT';

export interface AppEvent {
  readonly type: AppEventType;
  readonly app: AppInfo;
  readonly failure?: Failure;
  /** On `UNINSTALLING` and `UNINSTALLED`: the operator asked for the app's data to go too. */
  readonly purge?: boolean;
}

export type AppAction =
  'install' | 'upgrade' | 'cancel' | 'rollback' | 'enable' | 'disable' | 'start' | 'stop';

export interface ArchiveLimits {
  readonly packedBytes: number;
  readonly unpackedBytes: number;
  readonly entries: number;
}

/**
 * The app manager. Operations run one at a time in the order asked, and a crash leaves each done or not
 * done. Never await one inside an activation or an app event: it waits for that very call to end.
 * An id may be one of the app's aliases.
 */
export interface Apps {
  readonly limits: ArchiveLimits;
  list(): AppInfo[];
  /** Throws `not-found`. */
  get(id: string): AppInfo;
  find(id: string): AppInfo | undefined;
  health(id: string): Promise<Health>;
  /** Checks a zip and stages it. A refusal leaves nothing behind. */
  stage(zip: Uint8Array): Promise<AppInfo>;
  /** An installed, staged or previous upload, zipped again. Throws `not-found`. */
  archive(id: string, digest: string): Promise<Uint8Array>;
  /** Resolves once the app is in its new state. Undefined when `cancel` removed an app never installed. */
  act(id: string, action: AppAction): Promise<AppInfo | undefined>;
  uninstall(id: string, options?: { readonly purge?: boolean }): Promise<void>;
  /** Hears of every app. The operation waits for the listener's promise. */
  onEvent(listener: (event: AppEvent) => unknown): Disposable;
}

export const Apps = token<Apps>('caravan.apps');
