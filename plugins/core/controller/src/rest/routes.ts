import {
  Controller,
  ControllerMonitor,
  component,
  Flows,
  Host,
  optional,
  Systems,
  Team,
  Web,
} from '@caravan/sdk';
import { Operator } from '../operator.ts';
import type { Rest } from './context.ts';
import { classRoutes } from './routes/classes.ts';
import { datapathRoutes } from './routes/datapaths.ts';
import { entryRoutes } from './routes/entries.ts';
import { flowRoutes } from './routes/flows.ts';
import { monitorRoutes } from './routes/monitor.ts';
import { portRoutes } from './routes/ports.ts';
import { statisticsRoutes } from './routes/statistics.ts';
import { traceRoutes } from './routes/traces.ts';
import { asRefusal, type Write } from './write.ts';

export const routes = component({
  name: 'rest',
  needs: {
    controller: Controller,
    flows: Flows,
    monitor: ControllerMonitor,
    operator: Operator,
    host: Host,
    web: Web,
    systems: optional(Systems),
    team: optional(Team),
  },
  activate({ controller, flows, monitor, operator, host, web, systems, team }, context) {
    const write: Write = ({ dpid }, messages) =>
      operator.confirm(dpid, messages).catch((error) => Promise.reject(asRefusal(error)));
    const rest: Rest = { web, controller, flows, write };

    datapathRoutes(rest);
    portRoutes(rest, (milliseconds, callback) => context.after(milliseconds, callback));
    flowRoutes(rest);
    entryRoutes(rest);
    statisticsRoutes(rest);
    monitorRoutes(rest, monitor, () => systems.current?.self ?? { uid: 'local', address: host.bind }, team);
    traceRoutes(rest, monitor);
    classRoutes(rest, operator);
  },
});
