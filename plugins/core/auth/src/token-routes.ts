import { CaravanError, component, Serial, type Static, Type, Web } from '@caravan/sdk';
import { NewName } from './schemas.ts';
import { TokenStore } from './token-store.ts';

const TOKENS = '/sdn/v2.0/tokens';
/** The holder of all lasting tokens, so that none ends with the admin who made it. */
const HOLDER = 'caravan:lasting';
/** No local user's name has a colon, so the audit log tells the two apart. */
const PREFIX = 'token:';
const NEVER = Number.MAX_SAFE_INTEGER;
const MAX_TOKENS = 100;

const Time = Type.String({ format: 'date-time' });
const TokenJson = Type.Object({ name: Type.String(), created: Time, expires: Type.Optional(Time) });

function tokenJson(
  name: string,
  { created = 0, expires }: { created?: number; expires: number },
): Static<typeof TokenJson> {
  const time = (milliseconds: number): string => new Date(milliseconds).toISOString();
  return { name, created: time(created), expires: expires === NEVER ? undefined : time(expires) };
}

export const tokenRoutes = component({
  name: 'token-routes',
  needs: { web: Web, tokens: TokenStore },
  activate({ web, tokens }) {
    const changes = new Serial();

    async function list(): Promise<Static<typeof TokenJson>[]> {
      const rows = await tokens.heldBy(HOLDER);
      return rows
        .map((row) => tokenJson(row.name.slice(PREFIX.length), row))
        .sort((a, b) => a.name.localeCompare(b.name));
    }

    async function create(name: string, lifetime = Infinity): Promise<object> {
      const existing = await list();
      if (existing.some((each) => each.name === name)) {
        const message = `There is already a token ${name}. Revoke it, or choose another name.`;
        throw new CaravanError('conflict', 'token-exists', message);
      }
      if (existing.length >= MAX_TOKENS)
        throw new CaravanError(
          'conflict',
          'too-many-tokens',
          `The limit is ${MAX_TOKENS} tokens. Revoke one first.`,
        );
      const holder = { id: HOLDER, name: PREFIX + name, role: 'read-only', expires: NEVER } as const;
      const issued = await tokens.issue(holder, lifetime * 1000);
      return { token: { ...tokenJson(name, issued), token: issued.token } };
    }

    web.route({
      method: 'GET',
      path: TOKENS,
      summary: 'List the lasting read-only tokens',
      access: 'admin',
      reply: Type.Object({ tokens: Type.Array(TokenJson) }),
      handle: async () => ({ tokens: await list() }),
    });
    web.route({
      method: 'POST',
      path: TOKENS,
      summary: 'Make a lasting read-only token, as for a scraper',
      body: Type.Object({
        token: Type.Object(
          {
            name: NewName,
            lifetime: Type.Optional(
              Type.Integer({
                minimum: 1,
                maximum: 3660 * 86_400,
                description: 'Seconds; without it, until revoked',
              }),
            ),
          },
          { additionalProperties: false },
        ),
      }),
      status: 201,
      reply: Type.Object({
        token: Type.Object({
          ...TokenJson.properties,
          token: Type.String({ description: 'Shown only here' }),
        }),
      }),
      handle({ body: { token } }, reply) {
        reply.header('Cache-Control', 'no-store');
        return changes.run(() => create(token.name, token.lifetime));
      },
    });
    web.route({
      method: 'DELETE',
      path: `${TOKENS}/:name`,
      summary: 'Revoke a lasting token',
      status: 204,
      async handle({ params: { name } }) {
        if (!(await list()).some((each) => each.name === name))
          throw new CaravanError('not-found', 'no-such-token', `No such token: ${name}`);
        await tokens.revokeAllOf(HOLDER, PREFIX + name);
      },
    });
  },
});
