import type { AppHandle, Health } from './app.ts';
import type { Logger } from './logger.ts';
import type { ReferenceSpec } from './reference.ts';
import type { Disposable, Scope } from './scope.ts';
import type { Provided, Provision, Registration, ServiceOptions, ServiceProperties } from './service.ts';
import type { ConfigValues, Settings } from './setting.ts';
import type { Token } from './token.ts';

export type StopReason = 'app-stopping' | 'reference-changed' | 'config-changed' | 'unused' | 'failed';

/** One activation's view of the kernel. All that is registered here ends with that activation. */
export interface ComponentContext<Config = ConfigValues> {
  /** `<app id>.<component name>` */
  readonly id: string;
  readonly app: AppHandle;
  readonly scope: Scope;
  readonly log: Logger;
  /** The values now in force. */
  readonly config: Config;
  /** Takes configuration changes while running. Without a listener, a change restarts the component. */
  onModified(listener: (config: Config) => unknown): Disposable;
  /** Runs after every consumer has let go, and before the scope unwinds. */
  onDeactivate(listener: (reason: StopReason) => unknown): Disposable;
  /** The app's health is the worst of its checks. A check that throws or hangs counts as critical. */
  addHealthCheck(check: () => Health | Promise<Health>): Disposable;
  /** Adds a service beyond the declared ones. Nobody sees it before this activation has finished. */
  provide<T>(token: Token<T>, service: Provided<NoInfer<T>>, options?: ServiceOptions): Registration;
  /** Milliseconds since the epoch, on the clock that drives `after` and `every`. Tests can control it. */
  now(): number;
  after(milliseconds: number, task: () => unknown): Disposable;
  /** Skips a turn while the last run's promise is still pending. */
  every(milliseconds: number, task: () => unknown): Disposable;
}

export interface BoundService {
  readonly service: unknown;
  readonly properties: ServiceProperties;
}

export interface ReferenceChange extends BoundService {
  readonly type: 'bind' | 'unbind' | 'updated';
  readonly reference: string;
  /** What the reference holds after this change, best first. */
  readonly bound: readonly BoundService[];
}

/** What the kernel drives. Each activation has a new one. */
export interface ComponentInstance {
  /** An instance without this is let go of once it has activated. */
  change?(change: ReferenceChange): unknown;
  /** `references` holds what is bound, by name. Gives one service for each of `provides`, in order. */
  activate(
    references: Readonly<Record<string, readonly BoundService[]>>,
  ): readonly unknown[] | Promise<readonly unknown[]>;
}

/** The one form in which the kernel sees a component, whichever style declared it. */
export interface ComponentDescriptor {
  readonly format: 'caravan.component/1';
  readonly name: string;
  /** Other ids under which its configuration can be addressed. */
  readonly aliases: readonly string[];
  readonly delayed: boolean;
  readonly provides: readonly Provision[];
  readonly references: Readonly<Record<string, ReferenceSpec>>;
  readonly config: Settings;
  create(context: ComponentContext): ComponentInstance;
}
