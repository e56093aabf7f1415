import {
  Controller,
  component,
  Flows,
  Forwarding,
  joinChannel,
  Links,
  Metrics,
  NodeSupplier,
  Nodes,
  optional,
  Packets,
  type Protocol,
  TeamChannels,
  Topology,
} from '@caravan/sdk';
import { MATCH_FIELDS } from './conversation.ts';
import { Daemon } from './daemon.ts';
import type { PathNews } from './news.ts';
import { settings } from './settings.ts';

/** Low, so that an installed app has the first say. */
const DIRECTOR_ALTITUDE = 10;
/** Above node discovery. */
const ADVISOR_ALTITUDE = 2_000_000_000;
const PROTOCOLS: readonly Protocol[] = ['arp', 'ipv4', 'ipv6'];
const EXPIRY_MS = 1000;
const VOUCH_MS = 30_000;

const paths = component({
  name: 'paths',
  aliases: ['com.hp.sdn.ctl.path.impl.PathDaemon', 'PathDaemon'],
  provides: Forwarding,
  needs: {
    controller: Controller,
    packets: Packets,
    flows: Flows,
    links: Links,
    topology: Topology,
    nodes: optional(Nodes),
    supplier: optional(NodeSupplier),
    metrics: optional(Metrics),
    channels: optional(TeamChannels),
  },
  config: settings,
  activate({ controller, packets, flows, links, topology, nodes, supplier, metrics, channels }, context) {
    const { priority } = flows.registerClass({
      id: 'caravan.path-daemon',
      description: 'Paths between hosts',
      matchFields: MATCH_FIELDS,
      actions: ['FORWARD'],
    });
    const colleagues = joinChannel<PathNews>(channels, 'paths.1', {
      greeting: () => daemon.greeting(),
      hear: (news) => daemon.hear(news),
    });
    const daemon: Daemon = new Daemon(
      { controller, flows, links, topology, colleagues, nodes: () => nodes.current },
      priority,
      context,
    );

    // In hybrid mode the switch has already forwarded whatever it shows to the controller.
    packets.advise({ altitude: ADVISOR_ALTITUDE, protocols: PROTOCOLS }, (packet) => {
      if (!flows.hybrid) daemon.advise(packet);
    });
    packets.direct({ altitude: DIRECTOR_ALTITUDE, protocols: PROTOCOLS }, (packet) => {
      if (!flows.hybrid) daemon.direct(packet);
    });
    flows.onHybridChange((hybrid) => {
      if (hybrid) daemon.withdraw();
    });

    links.onChange((event) => daemon.followLinks(event));
    topology.onChange((change) => daemon.followTopology(change));
    nodes.watch({ bind: (table) => table.onChange((event) => daemon.followNodes(event)) });
    controller.onMessage('flow_removed', (message) => {
      if (message.priority === priority) daemon.flowRemoved(message);
    });
    controller.onDatapath(({ type, datapath }) => {
      if (type === 'connected' && datapath.role === 'master') void daemon.leftovers.lookAt(datapath);
      else if (type === 'disconnected' && colleagues.isHeard) daemon.followRole(datapath);
    });
    controller.onRole(({ datapath }) => daemon.followRole(datapath));

    context.every(EXPIRY_MS, () => daemon.expire());
    context.every(VOUCH_MS, () => {
      if (context.config['idle.timeout'] > 0) daemon.vouchForSenders(() => supplier.current);
    });
    // The time-outs are read for each flow, so a change keeps the routes.
    context.onModified(() => {});
    metrics.watch({
      bind(service) {
        const gauge = service.gauge({ name: 'paths', description: 'The number of paved paths' });
        service.onCollect(() => gauge.set(daemon.routes.size));
      },
    });
    return { hopsOf: (frame) => (flows.hybrid ? undefined : daemon.hopsOf(frame)) };
  },
});

export default paths;
