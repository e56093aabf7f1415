import { component, EventStream, Links, linkJson, Metrics, Nodes, optional, Topology } from '@caravan/sdk';

const GATHER_MS = 200;
const MAX_CHANGES = 100;

/** Tells the clients of the event stream and of the metrics about the network. */
export const reports = component({
  name: 'reports',
  needs: {
    topology: Topology,
    links: Links,
    nodes: optional(Nodes),
    stream: optional(EventStream),
    metrics: optional(Metrics),
  },
  activate({ topology, links, nodes, stream, metrics }, context) {
    let changes: object[] = [];
    let omitted = 0;
    const publish = (): void => {
      stream.current?.publish('topology', { type: 'changed', changes, omitted });
      changes = [];
      omitted = 0;
    };
    const note = (change: object): void => {
      if (!stream.current) return;
      if (changes.length === 0) context.after(GATHER_MS, publish);
      if (changes.length < MAX_CHANGES) changes.push(change);
      else omitted++;
    };

    topology.onChange(({ addedSwitches, addedLinks, removedLinks, removedSwitches }) => {
      for (const link of removedLinks) note({ type: 'link-removed', link: linkJson(link) });
      for (const dpid of removedSwitches) note({ type: 'switch-removed', dpid });
      for (const dpid of addedSwitches) note({ type: 'switch-added', dpid });
      for (const link of addedLinks) note({ type: 'link-added', link: linkJson(link) });
    });
    nodes.watch({ bind: (table) => table.onChange(note) });

    const sizes: Record<string, () => number> = {
      clusters: () => topology.clusters().length,
      links: () => links.all().length,
      nodes: () => nodes.current?.size ?? 0,
    };
    metrics.watch({
      bind(service) {
        for (const [name, size] of Object.entries(sizes)) {
          const gauge = service.gauge({ name, description: `The number of ${name} in the network` });
          service.onCollect(() => gauge.set(size()));
        }
      },
    });
  },
});
