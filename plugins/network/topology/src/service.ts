import {
  Controller,
  component,
  type Dpid,
  EventListeners,
  Links,
  LinkWeigher,
  type LinkWeight,
  optional,
  perComponent,
  Topology,
  type TopologyChange,
} from '@caravan/sdk';
import { defaultWeight, NetworkMap } from './network-map.ts';

export const service = component({
  name: 'graph',
  provides: Topology,
  needs: { controller: Controller, links: Links, weigher: optional(LinkWeigher, { greedy: true }) },
  activate({ controller, links, weigher }, { log }) {
    let weights: LinkWeigher | undefined;
    let hasFailed = false;
    const weigh: LinkWeight = (link) => {
      try {
        return weights ? weights.weigh(link) : defaultWeight(link);
      } catch (err) {
        if (!hasFailed)
          log.warn({ err, link }, 'The link weigher failed; such links get their default weight');
        hasFailed = true;
        return defaultWeight(link);
      }
    };
    const changes = new EventListeners<TopologyChange>();
    const map = new NetworkMap(weigh, (change) => changes.emit([change]));
    const useWeigher = (next: LinkWeigher | undefined): void => {
      weights = next;
      hasFailed = false;
      map.reweigh();
    };
    weigher.watch({
      bind: useWeigher,
      unbind: (gone) => useWeigher(weigher.all.find((other) => other !== gone)),
    });

    controller.onDatapath(({ type, datapath }) => {
      if (type === 'connected' || type === 'disconnected')
        map.setConnected(datapath.dpid, type === 'connected');
    });
    for (const link of links.all()) map.addLink(link);
    links.onChange((event) => {
      if (event.type !== 'port-role') {
        if (event.type === 'link-added') map.addLink(event.link);
        else map.removeLink(event.link);
      } else if (event.role === 'edge' || event.previous === 'edge') map.notePort(event.at);
    });

    const isEdge = (dpid: Dpid, port: number): boolean => links.roleOf(dpid, port) === 'edge';
    return perComponent<Topology>((consumer) => ({
      clusters: () => map.clusters.list,
      clusterOf: (dpid) => map.clusters.of(dpid),
      path: (src, dst, options) => map.path(src, dst, options),
      isEdge,
      allowsBroadcast: (dpid, port) => isEdge(dpid, port) || map.clusters.treePorts(dpid).includes(port),
      broadcastPorts: (dpid) =>
        [...links.edgePorts(dpid), ...map.clusters.treePorts(dpid)].sort((a, b) => a - b),
      reweigh: () => map.reweigh(),
      onChange: (listener) => changes.add(consumer, listener),
    }));
  },
});
