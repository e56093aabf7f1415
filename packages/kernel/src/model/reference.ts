import type { ServiceProperties } from './service.ts';
import type { Token } from './token.ts';

export type Cardinality = '0..1' | '1..1' | '0..n' | '1..n';
/** A static reference restarts its component to change; a dynamic one is rebound while it runs. */
export type Policy = 'static' | 'dynamic';

export interface ReferenceOptions {
  /** Move to a better service when one appears. Default false: keep the bound one while it lasts. */
  readonly greedy?: boolean;
  /** An LDAP filter over service properties, such as `(&(vendor=hp)(ports>=24))`. */
  readonly target?: string;
  /** A semver range for the contract's version. Default: compatible with the token's. */
  readonly version?: string;
}

export interface ReferenceSpec<T = unknown, C extends Cardinality = Cardinality, P extends Policy = Policy>
  extends ReferenceOptions {
  readonly token: Token<T>;
  readonly cardinality: C;
  readonly policy: P;
}

/** The general form. A bare token in `needs` means 1..1, static, reluctant. */
export function reference<T, C extends Cardinality = '1..1', P extends Policy = 'static'>(
  token: Token<T>,
  options: ReferenceOptions & { readonly cardinality?: C; readonly policy?: P } = {},
): ReferenceSpec<T, NoInfer<C>, NoInfer<P>> {
  const { cardinality = '1..1' as C, policy = 'static' as P } = options;
  return { ...options, token, cardinality, policy };
}

/** 0..1 and dynamic: the component runs with or without the service. */
export function optional<T>(
  token: Token<T>,
  options?: ReferenceOptions,
): ReferenceSpec<T, '0..1', 'dynamic'> {
  return reference(token, { ...options, cardinality: '0..1', policy: 'dynamic' });
}

/** 0..n and dynamic: every such service, as they come and go. */
export function many<T>(token: Token<T>, options?: ReferenceOptions): ReferenceSpec<T, '0..n', 'dynamic'> {
  return reference(token, { ...options, cardinality: '0..n', policy: 'dynamic' });
}

export type BindCallback<T> = (service: T, properties: ServiceProperties) => unknown;

export interface Watcher<T> {
  readonly bind?: BindCallback<T>;
  readonly unbind?: BindCallback<T>;
  /** The bound service's properties changed. */
  readonly updated?: BindCallback<T>;
}

/** A dynamic reference. Read it at each use; do not keep the service. */
export interface Dynamic<T, Current = T | undefined> {
  readonly current: Current;
  /** Best first. */
  readonly all: readonly T[];
  /**
   * Calls `bind` now for what is bound, then follows changes. Promises are awaited before the wiring goes
   * on. A replacement is bound before the old service is unbound.
   */
  watch(watcher: Watcher<T>): void;
}

/** What `activate` receives for one entry of `needs`. */
export type Injected<Need> =
  Need extends ReferenceSpec<infer T, infer C, infer P>
    ? P extends 'dynamic'
      ? Dynamic<T, C extends '1..1' | '1..n' ? T : T | undefined>
      : { '1..1': T; '0..1': T | undefined; '0..n': readonly T[]; '1..n': readonly T[] }[C]
    : Need extends Token<infer T>
      ? T
      : never;
