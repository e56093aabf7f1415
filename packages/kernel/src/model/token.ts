declare const serviceType: unique symbol;

/** Names a service contract and carries its type. Tokens are compared by id, so they survive a reload. */
export interface Token<T = unknown> {
  readonly id: string;
  /** The contract's version. By default a consumer accepts any compatible one (`^version`). */
  readonly version: string;
  readonly [serviceType]?: T;
}

export function token<T>(id: string, version = '1.0.0'): Token<T> {
  return Object.freeze({ id, version });
}
