import {
  CaravanError,
  type Credentials,
  component,
  type Identity,
  IdentityProvider,
  many,
  setting,
  token,
} from '@caravan/sdk';
import { Throttle } from './throttle.ts';
import { TokenStore } from './token-store.ts';
import type { IssuedToken } from './tokens.ts';

export interface Session extends IssuedToken {
  readonly identity: Identity;
}

export interface Sessions {
  /** Asks one provider, under the same throttle as logins. */
  check(credentials: Credentials, origin: string, provider: IdentityProvider): Promise<Identity | undefined>;
  logIn(credentials: Credentials, origin: string): Promise<Session>;
  logOut(token: string): Promise<void>;
}

export const Sessions = token<Sessions>('caravan.auth.sessions');

interface Verdict {
  readonly identity: Identity;
  readonly provider: IdentityProvider;
}

const MAX_TRIES = 3;

/** A provider that is down does not keep the users of the others out. */
async function identify(
  providers: readonly IdentityProvider[],
  credentials: Credentials,
): Promise<Verdict | undefined> {
  const errors: unknown[] = [];
  for (const provider of providers) {
    try {
      const identity = await provider.verify(credentials);
      if (identity) return { identity, provider };
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
  return undefined;
}

export const sessions = component({
  name: 'sessions',
  aliases: ['com.hp.sdn.adm.auth.impl.AuthenticationManager'],
  provides: Sessions,
  needs: { tokens: TokenStore, providers: many(IdentityProvider) },
  config: {
    'token.lifetime': setting.integer({
      default: 86_400,
      minimum: 1,
      maximum: 366 * 86_400,
      description: 'Seconds for which a new token is valid',
    }),
  },
  activate({ tokens, providers }, context) {
    const throttle = new Throttle(() => context.now());
    // The lifetime is read at each login, so a change needs no restart.
    context.onModified(() => {});

    async function verify(credentials: Credentials, origin: string): Promise<Verdict> {
      const verdict = await throttle.attempt(origin, credentials.user, () =>
        identify(providers.all, credentials),
      );
      if (verdict) return verdict;
      // The name stays out of the log: people type passwords into that field.
      context.log.warn({ origin }, 'A login failed');
      throw new CaravanError(
        'unauthenticated',
        'bad-credentials',
        'The user name, password or domain is wrong.',
      );
    }

    async function logIn(credentials: Credentials, origin: string): Promise<Session> {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const { identity, provider } = await verify(credentials, origin);
        const issued = await tokens.issue(identity, context.config['token.lifetime'] * 1000);
        // Any controller on this store may just have replaced the password or role that was checked.
        if ((await provider.isCurrent?.(identity)) ?? true) return { identity, ...issued };
        await tokens.revoke(issued.token);
      }
      throw new CaravanError('unavailable', 'user-changing', 'The user is being changed. Try again.');
    }

    return {
      check: (credentials, origin, provider) =>
        throttle.attempt(origin, credentials.user, () => provider.verify(credentials)),
      logIn,
      logOut: (text) => tokens.revoke(text),
    } satisfies Sessions;
  },
});
