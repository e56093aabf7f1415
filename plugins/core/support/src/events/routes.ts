import { CaravanError, component, type RouteRequest, Type, Web } from '@caravan/sdk';
import { NAME } from '../names.ts';
import { EventBacklog } from './stream.ts';
import { Subscription } from './subscription.ts';

const TOKEN_CHECK_MS = 1000;
const HEARTBEAT_MS = 15_000;
const MAX_PER_USER = 32;
const MAX_IN_ALL = 256;

type Client = Pick<RouteRequest, 'user' | 'currentUser'>;

export const eventRoutes = component({
  name: 'event-routes',
  needs: { web: Web, backlog: EventBacklog },
  activate({ web, backlog }, { every }) {
    const clients = new Map<Subscription, Client>();

    const check = async ([stream, client]: [Subscription, Client]): Promise<void> => {
      try {
        if (!(await client.currentUser())) stream.finish();
      } catch {
        // Nobody can vouch for the token just now. The client comes back and resumes.
        stream.destroy();
      }
    };
    every(TOKEN_CHECK_MS, () => Promise.all([...clients].map(check)));
    every(HEARTBEAT_MS, () => {
      for (const stream of clients.keys()) stream.heartbeat();
    });

    web.route({
      method: 'GET',
      path: '/sdn/v2.0/events',
      summary: 'Follow changes as server-sent events',
      query: Type.Object({
        topics: Type.Optional(
          Type.String({
            pattern: `^${NAME}(,${NAME})*$`,
            maxLength: 2000,
            description: 'With commas between them. Default: all',
          }),
        ),
      }),
      reply: 'text/event-stream',
      handle(request, reply) {
        const { query, headers, user } = request;
        const own = [...clients.values()].filter((client) => client.user?.name === user?.name);
        if (own.length >= MAX_PER_USER || clients.size >= MAX_IN_ALL) {
          const message = `There may be ${MAX_PER_USER} event streams for a user, and ${MAX_IN_ALL} in all. Close one.`;
          throw new CaravanError('throttled', 'too-many-streams', message, { details: { retryAfter: 15 } });
        }
        const topics = query.topics === undefined ? undefined : new Set(query.topics.split(','));
        const stream = new Subscription(backlog, topics, headers['last-event-id']?.toString() || undefined);
        clients.set(stream, request);
        stream.once('close', () => clients.delete(stream));
        reply.header('Cache-Control', 'no-store').header('X-Accel-Buffering', 'no');
        return stream;
      },
    });
  },
});
