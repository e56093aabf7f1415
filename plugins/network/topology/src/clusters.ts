import type { Cluster, Dpid, Link } from '@caravan/sdk';
import type { Edge, Vertex } from './graph.ts';

const NONE = -1;
const byDpid = (a: Vertex, b: Vertex): number => (a.dpid < b.dpid ? -1 : 1);

/** The clusters and their broadcast trees at one moment. */
export class Clusters {
  readonly list: readonly Cluster[];
  readonly #bySwitch = new Map<Dpid, Cluster>();
  #treePorts: Map<Dpid, number[]> | undefined;

  constructor(vertices: readonly Vertex[]) {
    const { groups, groupOf } = stronglyConnected(vertices);
    const isInner = ({ from, to }: Edge): boolean => groupOf[from.index] === groupOf[to.index];
    const reached = new Uint8Array(vertices.length);
    const clusters = groups.map((members): Cluster => {
      const root = members.sort(byDpid)[0] as Vertex;
      const links: Link[] = [];
      for (const { out } of members) for (const edge of out) if (isInner(edge)) links.push(edge.link);
      const switches = members.map(({ dpid }) => dpid);
      const cluster = { id: root.dpid, switches, links, tree: spanningTree(root, isInner, reached) };
      for (const dpid of switches) this.#bySwitch.set(dpid, cluster);
      return cluster;
    });
    this.list = clusters.sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  of(dpid: Dpid): Cluster | undefined {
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

/** Kosaraju's algorithm, without recursion: a chain of switches can be longer than the stack. */
function stronglyConnected(vertices: readonly Vertex[]): { groups: Vertex[][]; groupOf: Int32Array } {
  const finished: Vertex[] = [];
  const nextEdge = new Int32Array(vertices.length).fill(NONE);
  for (const start of vertices) {
    if (nextEdge[start.index] !== NONE) continue;
    nextEdge[start.index] = 0;
    const stack = [start];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const position = nextEdge[top.index] as number;
      nextEdge[top.index] = position + 1;
      const to = top.out[position]?.to;
      if (!to) finished.push(stack.pop() as Vertex);
      else if (nextEdge[to.index] === NONE) {
        nextEdge[to.index] = 0;
        stack.push(to);
      }
    }
  }

  const groups: Vertex[][] = [];
  const groupOf = new Int32Array(vertices.length).fill(NONE);
  for (const start of finished.reverse()) {
    if (groupOf[start.index] !== NONE) continue;
    groupOf[start.index] = groups.length;
    const members = [start];
    for (const member of members) {
      for (const { from } of member.in) {
        if (groupOf[from.index] !== NONE) continue;
        groupOf[from.index] = groups.length;
        members.push(from);
      }
    }
    groups.push(members);
  }
  return { groups, groupOf };
}

const isTwoWay = ({ link, from, to }: Edge): boolean =>
  to.out.some(
    (back) =>
      back.to === from && back.link.src.port === link.dst.port && back.link.dst.port === link.src.port,
  );

/** Breadth first, so a shared bridge is entered by one port only. A one-way link is a last resort. */
function spanningTree(root: Vertex, isInner: (edge: Edge) => boolean, reached: Uint8Array): Link[] {
  const tree: Link[] = [];
  const oneWay: Edge[] = [];
  const grow = (start: Vertex): void => {
    reached[start.index] = 1;
    const queue = [start];
    for (const vertex of queue) {
      for (const edge of vertex.out) {
        if (reached[edge.to.index] || !isInner(edge)) continue;
        if (isTwoWay(edge)) {
          reached[edge.to.index] = 1;
          tree.push(edge.link);
          queue.push(edge.to);
        } else oneWay.push(edge);
      }
    }
  };
  grow(root);
  for (const { link, to } of oneWay) {
    if (reached[to.index]) continue;
    tree.push(link);
    grow(to);
  }
  return tree;
}
