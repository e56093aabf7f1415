import { json } from 'node:stream/consumers';
import { type ControllerMonitor, type Dynamic, type SystemInfo, type Team, Type } from '@caravan/sdk';
import { DATAPATH, datapathAt, OF, type Rest } from '../context.ts';
import { ControllerStatsJson, controllerStatsJson, ListenerJson, listenerJson } from '../json/monitor.ts';

export function monitorRoutes(
  rest: Rest,
  monitor: ControllerMonitor,
  self: () => Pick<SystemInfo, 'uid' | 'address'>,
  team: Dynamic<Team>,
): void {
  const { web } = rest;

  web.route({
    method: 'GET',
    path: `${OF}/stats`,
    summary: "Show the controller's message and packet counts",
    reply: Type.Object({ controller_stats: Type.Array(ControllerStatsJson) }),
    query: Type.Object({
      own: Type.Boolean({ default: false, description: "Leave out the team's other members" }),
    }),
    async handle({ query }) {
      const others = !query.own && team.current ? await statsOfPeers(team.current) : [];
      return { controller_stats: [controllerStatsJson(self().uid, monitor.statistics()), ...others] };
    },
  });
  web.route({
    method: 'GET',
    path: `${OF}/sequencer`,
    summary: 'List the packet listeners in calling order, with their times',
    reply: Type.Object({ metrics: Type.Array(ListenerJson) }),
    handle: () => ({ metrics: monitor.sequencer().map(listenerJson) }),
  });
  web.route({
    method: 'GET',
    path: `${DATAPATH}/controllers`,
    summary: "Show the addresses of a switch's master and slaves",
    reply: Type.Object({
      controllers: Type.Object({
        master: Type.Union([Type.String(), Type.Null()]),
        slaves: Type.Array(Type.String()),
      }),
    }),
    handle({ params }) {
      const { dpid, role } = datapathAt(rest, params);
      const [own, peers] = [self(), team.current?.peers() ?? []];
      const master = role === 'master' ? own : peers.find(({ uid }) => uid === team.current?.masterOf(dpid));
      const slaves = [own, ...peers.filter(({ status }) => status === 'active')].filter(
        (each) => each !== master,
      );
      return {
        controllers: { master: master?.address ?? null, slaves: slaves.map(({ address }) => address) },
      };
    },
  });
}

/** A member that does not answer is left out. */
async function statsOfPeers(team: Team): Promise<unknown[]> {
  const request = { method: 'GET', path: `${OF}/stats?own=true`, timeoutMs: 3000 } as const;
  const replies = await Promise.allSettled(
    team.peers().map(async ({ uid }) => json((await team.call(uid, request)).body)),
  );
  return replies.flatMap(
    (reply) =>
      (reply.status === 'fulfilled' && (reply.value as { controller_stats?: unknown[] }).controller_stats) ||
      [],
  );
}
