import { CaravanError, component, Type, Web } from '@caravan/sdk';
import { LocalUsers } from './local-users.ts';
import { DEFAULT_DOMAIN, NewName, Password, RoleName } from './schemas.ts';
import { Sessions } from './sessions.ts';

const USERS = '/sdn/v2.0/users';
const User = Type.Object({ name: Type.String(), role: RoleName });
const OneUser = Type.Object({ user: User });
const NewPassword = Type.String({ minLength: 8, maxLength: Password.maxLength });

export const userRoutes = component({
  name: 'user-routes',
  needs: { web: Web, users: LocalUsers, sessions: Sessions },
  activate({ web, users, sessions }) {
    web.route({
      method: 'GET',
      path: USERS,
      summary: 'List the local users',
      access: 'admin',
      reply: Type.Object({ users: Type.Array(User) }),
      handle: async () => ({ users: await users.list() }),
    });
    web.route({
      method: 'POST',
      path: USERS,
      summary: 'Add a local user',
      body: Type.Object({ user: Type.Object({ name: NewName, role: RoleName, password: NewPassword }) }),
      status: 201,
      reply: OneUser,
      handle: async ({ body: { user } }) => ({ user: await users.add(user.name, user.role, user.password) }),
    });
    web.route({
      method: 'PUT',
      path: `${USERS}/:name`,
      summary: "Set a user's role or password, which revokes the user's tokens",
      body: Type.Object({
        user: Type.Object(
          { role: Type.Optional(RoleName), password: Type.Optional(NewPassword) },
          { additionalProperties: false },
        ),
      }),
      reply: OneUser,
      handle: async ({ params, body }) => ({ user: await users.update(params.name, body.user) }),
    });
    web.route({
      method: 'DELETE',
      path: `${USERS}/:name`,
      summary: "Remove a user, which revokes the user's tokens",
      status: 204,
      handle: ({ params }) => users.remove(params.name),
    });
    web.route({
      method: 'PUT',
      path: '/sdn/v2.0/auth/password',
      summary: 'Change your own password, which revokes your tokens',
      access: 'user',
      body: Type.Object({ password: Type.Object({ current: Password, new: NewPassword }) }),
      status: 204,
      async handle({ user, body: { password }, origin }) {
        const credentials = { user: user?.name ?? '', password: password.current, domain: DEFAULT_DOMAIN };
        // Not a 401, which would tell the client that its token has ended.
        if (!(await sessions.check(credentials, origin, users)))
          throw new CaravanError(
            'forbidden',
            'bad-credentials',
            'That is not the current password of a local user.',
          );
        await users.update(credentials.user, { password: password.new });
      },
    });
  },
});
