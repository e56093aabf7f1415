import { randomBytes } from 'node:crypto';
import { component, Host, IdentityProvider, Store, token } from '@caravan/sdk';
import { TokenStore } from './token-store.ts';
import { User, Users } from './users.ts';

export const LocalUsers = token<Users>('caravan.auth.local-users');

async function createFirstAdmin(users: Users, host: Host): Promise<void> {
  const { user, password: given } = host.firstAdmin;
  const password = given || randomBytes(12).toString('hex');
  await users.add(user, 'admin', password);
  if (!given) host.announce(`First login (shown only once): user ${user}, password ${password}`);
}

export const localUsers = component({
  name: 'local-users',
  provides: { provider: IdentityProvider, users: LocalUsers },
  needs: { store: Store, host: Host, tokens: TokenStore },
  async activate({ store, host, tokens }) {
    const users = new Users(await store.open(User), (id) => tokens.revokeAllOf(id));
    if ((await users.list()).length === 0) await createFirstAdmin(users, host);
    return { provider: users, users };
  },
});
