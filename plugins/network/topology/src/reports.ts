import { component, Links, Metrics, Nodes, optional, Topology } from '@caravan/sdk';

/** Reports the network's size as metrics. */
export const reports = component({
  name: 'reports',
  needs: {
    topology: Topology,
    links: Links,
    nodes: optional(Nodes),
    metrics: optional(Metrics),
  },
  activate({ topology, links, nodes, metrics }) {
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
