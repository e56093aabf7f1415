import { token } from '@caravan/kernel/model';

export type Role = 'admin' | 'read-only';

export interface Principal {
  readonly name: string;
  readonly role: Role;
}

/** While no authenticator is there, every closed route answers 503. */
export interface Authenticator {
  /** Undefined for a token that is unknown, expired or revoked. */
  authenticate(token: string): Principal | undefined | Promise<Principal | undefined>;
}

export const Authenticator = token<Authenticator>('caravan.authenticator');
