import { Authenticator, component, Store, token } from '@caravan/sdk';
import { StoredToken, Tokens } from './tokens.ts';

export const TokenStore = token<Tokens>('caravan.auth.tokens');

const SWEEP_MS = 10 * 60_000;

export const tokenStore = component({
  name: 'tokens',
  provides: { authenticator: Authenticator, tokens: TokenStore },
  needs: { store: Store },
  async activate({ store }, context) {
    const tokens = new Tokens(await store.open(StoredToken), () => context.now());
    context.every(SWEEP_MS, () =>
      tokens
        .removeExpired()
        .catch((err: unknown) => context.log.warn({ err }, 'Cannot remove expired tokens')),
    );
    return { authenticator: tokens, tokens };
  },
});
