import type { AppHandle } from './app.ts';
import type { Logger } from './logger.ts';
import type { Scope } from './scope.ts';
import type { Token } from './token.ts';

export type PropertyValue = string | number | boolean | readonly (string | number)[];
export type ServiceProperties = Readonly<Record<string, PropertyValue>>;

export interface ServiceOptions {
  /** The highest ranking is bound first; among equals, the oldest component's. Default 0. */
  readonly ranking?: number;
  readonly properties?: ServiceProperties;
}

export interface Provision<T = unknown> extends ServiceOptions {
  readonly token: Token<T>;
}

/** Declares a provided service with a ranking or properties. */
export function service<T>(token: Token<T>, options: ServiceOptions): Provision<T> {
  return { ...options, token };
}

/** Who a service instance was made for. */
export interface Consumer {
  readonly app: AppHandle;
  /** The consuming component's id; the app's id for a `perApp` instance. */
  readonly id: string;
  /** Ends when the consumer lets go of the service. Put all that it registers here. */
  readonly scope: Scope;
  readonly log: Logger;
  /** Calls the consumer's code so that a later stray rejection is traced to it. Too slow for a per-packet call. */
  run<R>(callback: () => R): R;
  /**
   * For long work that you do for the consumer, such as migrating its data: none of its deadlines passes
   * meanwhile. Other operations on apps wait too, so the work must be sure to end.
   */
  excuse<T>(work: Promise<T>): Promise<T>;
  /** Reports an error that escaped the consumer's callback. Its app is named in an alert and stopped. */
  fault(error: unknown): void;
}

export class ServiceFactory<T> {
  constructor(
    readonly per: 'app' | 'component',
    readonly create: (consumer: Consumer) => T,
  ) {}
}

/** Provides one instance to each consuming app, shared by its components. */
export function perApp<T>(create: (consumer: Consumer) => T): ServiceFactory<T> {
  return new ServiceFactory('app', create);
}

/** Provides one instance to each consuming component, so that what it registers goes when it goes. */
export function perComponent<T>(create: (consumer: Consumer) => T): ServiceFactory<T> {
  return new ServiceFactory('component', create);
}

export type Provided<T> = T | ServiceFactory<T>;

/** A service that a running component added with `context.provide`. Changes reach consumers shortly after. */
export interface Registration {
  update(options: ServiceOptions): void;
  dispose(): void;
}
