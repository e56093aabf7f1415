import {
  Authenticator,
  CaravanError,
  type Credentials,
  component,
  type Identity,
  IdentityProvider,
  many,
  Store,
  setting,
  token,
} from '@caravan/sdk';
import { Throttle } from './throttle.ts';
import { type IssuedToken, StoredToken, Tokens } from './tokens.ts';

export interface Session extends IssuedToken {
  readonly identity: Identity;
}

export interface Sessions {
  logIn(credentials: Credentials, origin: string): Promise<Session>;
  logOut(token: string): Promise<void>;
}

export const Sessions = token<Sessions>('caravan.auth.sessions');

const SWEEP_MS = 10 * 60_000;

/** A provider that is down does not keep the users of the others out. */
async function identify(
  providers: readonly IdentityProvider[],
  credentials: Credentials,
): Promise<Identity | undefined> {
  const errors: unknown[] = [];
  for (const provider of providers) {
    try {
      const identity = await provider.verify(credentials);
      if (identity) return identity;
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
  provides: { authenticator: Authenticator, sessions: Sessions },
  needs: { store: Store, providers: many(IdentityProvider) },
  config: {
    'token.lifetime': setting.integer({
      default: 86_400,
      minimum: 1,
      maximum: 366 * 86_400,
      description: 'Seconds for which a new token is valid',
    }),
  },
  async activate({ store, providers }, context) {
    const now = (): number => context.now();
    const tokens = new Tokens(await store.open(StoredToken), now);
    const throttle = new Throttle(now);
    // The lifetime is read at each login, so a change needs no restart.
    context.onModified(() => {});
    context.every(SWEEP_MS, () =>
      tokens
        .removeExpired()
        .catch((err: unknown) => context.log.warn({ err }, 'Cannot remove expired tokens')),
    );

    async function logIn(credentials: Credentials, origin: string): Promise<Session> {
      const identity = await throttle.attempt(origin, credentials.user, () =>
        identify(providers.all, credentials),
      );
      if (!identity) {
        // The name stays out of the log: people type passwords into that field.
        context.log.warn({ origin }, 'A login failed');
        throw new CaravanError(
          'unauthenticated',
          'bad-credentials',
          'The user name, password or domain is wrong.',
        );
      }
      return { identity, ...(await tokens.issue(identity, context.config['token.lifetime'] * 1000)) };
    }
    return {
      authenticator: { authenticate: (text: string) => tokens.authenticate(text) },
      sessions: { logIn, logOut: (text: string) => tokens.revoke(text) },
    };
  },
});
