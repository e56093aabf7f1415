import { token } from '@caravan/kernel/model';

export type Role = 'admin' | 'read-only';

export interface Principal {
  readonly name: string;
  readonly role: Role;
}

/** Each is asked in turn, best ranking first. While no authenticator is there, every closed route answers 503. */
export interface Authenticator {
  /** Undefined for a token that is unknown, expired or revoked. */
  authenticate(token: string): Principal | undefined | Promise<Principal | undefined>;
}

export const Authenticator = token<Authenticator>('caravan.authenticator');

export interface Credentials {
  readonly user: string;
  readonly password: string;
  /** `sdn` unless the client names another. */
  readonly domain: string;
}

export interface Identity extends Principal {
  /** Stable, and unique among all providers. */
  readonly id: string;
  readonly domainId: string;
  readonly domainName: string;
  /** Milliseconds since the epoch. The token ends then, if its lifetime has not ended before. */
  readonly expires?: number;
}

/** A source of users. A login asks each provider, best ranking first, until one accepts. */
export interface IdentityProvider {
  /** Undefined for credentials that it does not accept. Throws `unavailable` when it cannot tell. */
  verify(credentials: Credentials): Promise<Identity | undefined>;
  /**
   * Asked once the token is stored: false if the user has changed since `verify` gave this identity. The
   * token is then withdrawn, and the login starts again.
   */
  isCurrent?(identity: Identity): Promise<boolean>;
}

export const IdentityProvider = token<IdentityProvider>('caravan.identity-provider');
