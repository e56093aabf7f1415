import { component, type Static, Type, Web } from '@caravan/sdk';
import { DEFAULT_DOMAIN, Name, Password, RoleName } from './schemas.ts';
import { type Session, Sessions } from './sessions.ts';

const AUTH = '/sdn/v2.0/auth';

const LoginRecord = Type.Object({
  token: Type.String({ description: 'Send it as X-Auth-Token' }),
  expiration: Type.Integer({ description: 'Milliseconds since the epoch' }),
  expirationDate: Type.String(),
  userId: Type.String(),
  userName: Type.String(),
  domainId: Type.String(),
  domainName: Type.String(),
  role: RoleName,
});

function recordOf({ token, expires, identity }: Session): Static<typeof LoginRecord> {
  const time = new Date(expires).toISOString();
  return {
    token,
    expiration: expires,
    expirationDate: `${time.slice(0, 10)} ${time.slice(11, 19).replaceAll(':', '-')} +0000`,
    userId: identity.id,
    userName: identity.name,
    domainId: identity.domainId,
    domainName: identity.domainName,
    role: identity.role,
  };
}

export const loginRoutes = component({
  name: 'login-routes',
  needs: { web: Web, sessions: Sessions },
  activate({ web, sessions }) {
    web.route({
      method: 'POST',
      path: AUTH,
      summary: 'Log in',
      access: 'open',
      body: Type.Object({
        login: Type.Object({
          user: Name,
          password: Password,
          domain: Type.Optional(Type.String({ maxLength: 255 })),
        }),
      }),
      bodyLimit: 16 * 1024,
      reply: Type.Object({ record: LoginRecord }),
      async handle({ body: { login }, origin }, reply) {
        const { user, password, domain } = login;
        const session = await sessions.logIn({ user, password, domain: domain || DEFAULT_DOMAIN }, origin);
        reply.header('Cache-Control', 'no-store');
        return { record: recordOf(session) };
      },
    });
    web.route({
      method: 'DELETE',
      path: AUTH,
      summary: 'Log out, which revokes the token',
      access: 'user',
      status: 204,
      handle: ({ headers }) =>
        sessions.logOut(String(headers['x-auth-token'] || headers.authorization).replace(/^Bearer +/i, '')),
    });
  },
});
