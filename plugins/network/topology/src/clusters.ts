import type { Cluster, Dpid, Link } from '@caravan/sdk';
import { Adjacency } from './adjacency.ts';
import type { Graph } from './graph.ts';
import { strongGroups } from './strong-groups.ts';

interface GrowingCluster extends Cluster {
  readonly switches: Dpid[];
  readonly links: Link[];
}

/** The clusters and their broadcast trees at one moment. */
export class Clusters {
  readonly list: readonly Cluster[];
  #bySwitch: Map<Dpid, Cluster> | undefined;
  #treePorts: Map<Dpid, number[]> | undefined;

  constructor(graph: Graph) {
    const adjacency = new Adjacency(graph);
    const { dpids, links, firstLink, target } = adjacency;
    const groupOf = strongGroups(adjacency);
    const reached = new Uint8Array(dpids.length);
    const byGroup = new Map<number, GrowingCluster>();
    // Switches come in the order of their dpids, so each cluster's first is its root.
    for (let at = 0; at < dpids.length; at++) {
      const [dpid, group] = [dpids[at] as Dpid, groupOf[at] as number];
      let cluster = byGroup.get(group);
      if (!cluster) {
        cluster = { id: dpid, switches: [], links: [], tree: spanningTree(adjacency, groupOf, at, reached) };
        byGroup.set(group, cluster);
      }
      cluster.switches.push(dpid);
      for (let link = firstLink[at] as number; link !== firstLink[at + 1]; link++)
        if (groupOf[target[link] as number] === group) cluster.links.push(links[link] as Link);
    }
    this.list = [...byGroup.values()];
  }

  of(dpid: Dpid): Cluster | undefined {
    if (!this.#bySwitch) {
      this.#bySwitch = new Map();
      for (const cluster of this.list)
        for (const member of cluster.switches) this.#bySwitch.set(member, cluster);
    }
    return this.#bySwitch.get(dpid);
  }

  treePorts(dpid: Dpid): readonly number[] {
    if (!this.#treePorts) {
      this.#treePorts = new Map();
      for (const end of this.list.flatMap(({ tree }) => tree).flatMap(({ src, dst }) => [src, dst])) {
        const ports = this.#treePorts.get(end.dpid) ?? [];
        if (!ports.includes(end.port)) ports.push(end.port);
        this.#treePorts.set(end.dpid, ports);
      }
    }
    return this.#treePorts.get(dpid) ?? [];
  }
}

/** Breadth first, so a shared bridge is entered by one port only. A one-way link is a last resort. */
function spanningTree(adjacency: Adjacency, groupOf: Int32Array, root: number, reached: Uint8Array): Link[] {
  const { links, firstLink, target, isTwoWay } = adjacency;
  const tree: Link[] = [];
  const oneWay: number[] = [];
  const queue = [root];
  reached[root] = 1;
  const take = (link: number): void => {
    const to = target[link] as number;
    if (reached[to]) return;
    reached[to] = 1;
    tree.push(links[link] as Link);
    queue.push(to);
  };
  for (let [done, tried] = [0, 0]; done < queue.length || tried < oneWay.length; ) {
    if (done === queue.length) {
      take(oneWay[tried++] as number);
      continue;
    }
    const at = queue[done++] as number;
    for (let link = firstLink[at] as number; link !== firstLink[at + 1]; link++) {
      if (groupOf[target[link] as number] !== groupOf[root]) continue;
      if (isTwoWay[link]) take(link);
      else oneWay.push(link);
    }
  }
  return tree;
}
