import {
  Alerts,
  Controller,
  component,
  Flows,
  Forwarding,
  Links,
  Nodes,
  optional,
  Packets,
  PathDiagnostics,
  Team,
  TeamChannels,
  Topology,
} from '@caravan/sdk';
import { Expectations } from './expectations.ts';
import { testFrame } from './test-frame.ts';
import { Masters } from './trace/masters.ts';
import { Tracer } from './trace/tracer.ts';

const TOPIC = 'of_controller_pathdiag';

export const diagnostics = component({
  name: 'diagnostics',
  provides: PathDiagnostics,
  needs: {
    controller: Controller,
    packets: Packets,
    flows: Flows,
    links: Links,
    nodes: Nodes,
    topology: Topology,
    forwarding: optional(Forwarding),
    alerts: optional(Alerts),
    team: optional(Team),
    channels: optional(TeamChannels),
  },
  activate({ nodes, topology, forwarding, alerts, team, channels, ...network }, context): PathDiagnostics {
    const expectations = new Expectations(nodes, topology, () => forwarding.current);
    const masters = new Masters({ ...network, team, channels }, context);
    const tracer = new Tracer({ ...network, masters }, expectations, context);
    alerts.watch({
      bind: (service) => service.topic(TOPIC, 'Test packets that were lost or went in a circle'),
    });
    return {
      expectedPath: (packet, from) => expectations.path(testFrame(packet), from),
      async trace(packet, start) {
        const trace = await tracer.trace(packet, start);
        if (trace.outcome === 'lost' || trace.outcome === 'looped') {
          const subject = trace.hops.at(-1)?.dpid;
          alerts.current?.raise({
            topic: TOPIC,
            severity: 'WARNING',
            description: trace.explanation,
            subject,
          });
        }
        return trace;
      },
    };
  },
});
