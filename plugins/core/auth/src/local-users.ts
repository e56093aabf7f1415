import { randomBytes } from 'node:crypto';
import {
  type Credentials,
  component,
  type DaoOf,
  entity,
  Host,
  type Identity,
  IdentityProvider,
  Store,
  Type,
} from '@caravan/sdk';
import { hashPassword, PasswordHash, passwordMatches } from './password.ts';
import { DEFAULT_DOMAIN, RoleName } from './schemas.ts';

export const User = entity({
  name: 'users',
  version: 1,
  key: 'name',
  fields: Type.Object({ name: Type.String(), id: Type.String(), role: RoleName, password: PasswordHash }),
});
type Users = DaoOf<typeof User>;

async function createFirstAdmin(users: Users, host: Host): Promise<void> {
  const { user: name, password: given } = host.firstAdmin;
  const password = given || randomBytes(12).toString('hex');
  await users.put({
    name,
    id: randomBytes(16).toString('hex'),
    role: 'admin',
    password: await hashPassword(password),
  });
  if (!given) host.announce(`First login (shown only once): user ${name}, password ${password}`);
}

async function verify(
  users: Users,
  { user: name, password, domain }: Credentials,
): Promise<Identity | undefined> {
  const user = domain === DEFAULT_DOMAIN ? await users.get(name) : undefined;
  if (!(await passwordMatches(password, user?.password)) || !user) return undefined;
  return { id: user.id, name, role: user.role, domainId: DEFAULT_DOMAIN, domainName: DEFAULT_DOMAIN };
}

export const localUsers = component({
  name: 'local-users',
  provides: IdentityProvider,
  needs: { store: Store, host: Host },
  async activate({ store, host }) {
    const users = await store.open(User);
    if ((await users.find({ limit: 1 })).rows.length === 0) await createFirstAdmin(users, host);
    return { verify: (credentials: Credentials) => verify(users, credentials) };
  },
});
