import { type ControllerMonitor, type SystemInfo, Type } from '@caravan/sdk';
import { DATAPATH, datapathAt, OF, type Rest } from '../context.ts';
import { ControllerStatsJson, controllerStatsJson, ListenerJson, listenerJson } from '../json/monitor.ts';

export function monitorRoutes(
  rest: Rest,
  monitor: ControllerMonitor,
  self: () => Pick<SystemInfo, 'uid' | 'address'>,
): void {
  const { web } = rest;

  web.route({
    method: 'GET',
    path: `${OF}/stats`,
    summary: "Show the controller's message and packet counts",
    reply: Type.Object({ controller_stats: Type.Array(ControllerStatsJson) }),
    handle: () => ({ controller_stats: [controllerStatsJson(self().uid, monitor.statistics())] }),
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
      const { address } = self();
      const isMaster = datapathAt(rest, params).role === 'master';
      return {
        controllers: isMaster ? { master: address, slaves: [] } : { master: null, slaves: [address] },
      };
    },
  });
}
