import { createHash } from 'node:crypto';
import {
  CaravanError,
  type Credentials,
  type DaoOf,
  entity,
  type Identity,
  type IdentityProvider,
  type Role,
  type RowOf,
  Serial,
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
type User = RowOf<typeof User>;

export type UserInfo = Pick<User, 'name' | 'role'>;
export interface UserChanges {
  readonly role?: Role;
  readonly password?: string;
}

const MAX_USERS = 1000;

/** Derived from the name, so that two controllers that create one user at once agree on it. */
const idOf = (name: string): string => createHash('sha256').update(name).digest('hex').slice(0, 32);
const infoOf = ({ name, role }: User): UserInfo => ({ name, role });

/** The users in the controller's own store. */
export class Users implements IdentityProvider {
  /** One change at a time, or two admins could remove each other. */
  readonly #changes = new Serial();
  readonly #verified = new WeakMap<Identity, User>();

  constructor(
    private readonly stored: DaoOf<typeof User>,
    private readonly endSessions: (userId: string) => Promise<void>,
  ) {}

  async verify({ user: name, password, domain }: Credentials): Promise<Identity | undefined> {
    const user = domain === DEFAULT_DOMAIN ? await this.stored.get(name) : undefined;
    if (!(await passwordMatches(password, user?.password)) || !user) return undefined;
    const identity = { id: user.id, name, role: user.role, domainId: domain, domainName: domain };
    this.#verified.set(identity, user);
    return identity;
  }

  async isCurrent(identity: Identity): Promise<boolean> {
    const user = await this.stored.get(identity.name);
    return user?.role === identity.role && user.password.salt === this.#verified.get(identity)?.password.salt;
  }

  async list(): Promise<UserInfo[]> {
    return (await this.stored.find({ limit: MAX_USERS })).rows.map(infoOf);
  }

  add(name: string, role: Role, password: string): Promise<UserInfo> {
    return this.#changes.run(async () => {
      if (await this.stored.get(name))
        throw new CaravanError(
          'conflict',
          'user-exists',
          `There is already a user ${name}. Choose another name.`,
        );
      if ((await this.stored.count()) >= MAX_USERS)
        throw new CaravanError(
          'conflict',
          'too-many-users',
          `The limit is ${MAX_USERS} users. Remove one first.`,
        );
      await this.stored.put({
        name,
        role,
        id: idOf(name),
        password: await hashPassword(password),
      });
      return { name, role };
    });
  }

  update(name: string, { role, password }: UserChanges): Promise<UserInfo> {
    return this.#changes.run(async () => {
      const old = await this.#existing(name);
      const user = { ...old, role: role ?? old.role };
      if (password === undefined && user.role === old.role) return infoOf(old);
      if (user.role !== 'admin') await this.#keepAnAdminBesides(old);
      if (password !== undefined) user.password = await hashPassword(password);
      await this.#loggedOut(old, () => this.stored.put(user));
      return infoOf(user);
    });
  }

  /** Makes the user an admin with this password, whether or not there was such a user. */
  recover(name: string, password: User['password']): Promise<void> {
    return this.#changes.run(async () => {
      const id = (await this.stored.get(name))?.id ?? idOf(name);
      const user: User = { name, id, role: 'admin', password };
      await this.#loggedOut(user, () => this.stored.put(user));
    });
  }

  remove(name: string): Promise<void> {
    return this.#changes.run(async () => {
      const user = await this.#existing(name);
      await this.#keepAnAdminBesides(user);
      await this.#loggedOut(user, () => this.stored.delete(name));
    });
  }

  /** Before, so that a crash leaves no token with the old rights; after, for logins in between. */
  async #loggedOut({ id }: User, write: () => Promise<void>): Promise<void> {
    await this.endSessions(id);
    await write();
    await this.endSessions(id);
  }

  async #existing(name: string): Promise<User> {
    const user = await this.stored.get(name);
    if (!user) throw new CaravanError('not-found', 'no-user', `No such user: ${name}`);
    return user;
  }

  async #keepAnAdminBesides({ name }: User): Promise<void> {
    if ((await this.list()).some((user) => user.role === 'admin' && user.name !== name)) return;
    throw new CaravanError('conflict', 'last-admin', `${name} is the only admin. Make another admin first.`);
  }
}
