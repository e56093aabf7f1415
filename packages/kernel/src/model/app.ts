/** `RESOLVED` is an app that was stopped with `stop`. The states in -ING last only as long as their operation. */
export type AppState =
  | 'STAGED'
  | 'UPGRADE_STAGED'
  | 'INSTALLING'
  | 'UPGRADING'
  | 'CANCELING'
  | 'ENABLING'
  | 'DISABLING'
  | 'STARTING'
  | 'STOPPING'
  | 'UNINSTALLING'
  | 'ACTIVE'
  | 'DISABLED'
  | 'RESOLVED';

/** A running app, as its own code and the services that it uses see it. */
export interface AppHandle {
  readonly id: string;
  readonly name: string;
  readonly version: string;
  /** Differs for every upload, even of the same version. */
  readonly revision: string;
  readonly shipped: boolean;
  /** The unpacked zip. Read it, never write to it: the signature is checked at every load. */
  readonly folder: string;
  /** Live: tells a component why it is starting or stopping. `ACTIVE` while the controller itself does. */
  readonly state: AppState;
}

export type HealthStatus = 'OK' | 'WARN' | 'CRITICAL';

export interface Health {
  readonly status: HealthStatus;
  readonly reason?: string;
}
