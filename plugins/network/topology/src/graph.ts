import { comparePorts, type Dpid, type Link, type SwitchPort, samePort } from '@caravan/sdk';

export interface Vertex {
  readonly dpid: Dpid;
  /** 32 bits of its dpid. */
  readonly seed: number;
  /** Its place in `Graph.vertices`. */
  index: number;
  connected: boolean;
  /** By port, so that no answer depends on the order in which links were found. */
  readonly out: Edge[];
  readonly in: Edge[];
}

export interface Edge {
  readonly link: Link;
  readonly from: Vertex;
  readonly to: Vertex;
  weight: number;
  /** Whether a link joins the same two ports the other way. */
  isTwoWay: boolean;
}

export interface GraphObserver {
  vertexChanged(dpid: Dpid, present: boolean): void;
  edgeChanged(edge: Edge, present: boolean): void;
}

/** A directed multigraph. A switch is in it while it is connected or has a link. */
export class Graph {
  readonly vertices: Vertex[] = [];
  readonly #byDpid = new Map<Dpid, Vertex>();
  readonly #edges = new Map<Link, Edge>();
  #ordered: readonly Vertex[] | undefined;

  constructor(private readonly observer: GraphObserver) {}

  find(dpid: Dpid): Vertex | undefined {
    return this.#byDpid.get(dpid);
  }

  edges(): Iterable<Edge> {
    return this.#edges.values();
  }

  get edgeCount(): number {
    return this.#edges.size;
  }

  /** The vertices by dpid. */
  inOrder(): readonly Vertex[] {
    this.#ordered ??= this.vertices.toSorted((a, b) => (a.dpid < b.dpid ? -1 : 1));
    return this.#ordered;
  }

  setConnected(dpid: Dpid, connected: boolean): void {
    const vertex = this.#vertex(dpid);
    vertex.connected = connected;
    this.#prune(vertex);
  }

  add(link: Link, weight: number): void {
    if (this.#edges.has(link)) return;
    const edge = {
      link,
      from: this.#vertex(link.src.dpid),
      to: this.#vertex(link.dst.dpid),
      weight,
      isTwoWay: false,
    };
    this.#edges.set(link, edge);
    edge.from.out.push(edge);
    edge.from.out.sort((a, b) => a.link.src.port - b.link.src.port || comparePorts(a.link.dst, b.link.dst));
    edge.to.in.push(edge);
    pairUp(edge);
    this.observer.edgeChanged(edge, true);
  }

  remove(link: Link): void {
    const edge = this.#edges.get(link);
    if (!edge) return;
    const { from, to } = edge;
    this.#edges.delete(link);
    from.out.splice(from.out.indexOf(edge), 1);
    to.in.splice(to.in.indexOf(edge), 1);
    pairUp(edge);
    this.observer.edgeChanged(edge, false);
    this.#prune(from);
    if (to !== from) this.#prune(to);
  }

  #vertex(dpid: Dpid): Vertex {
    const known = this.#byDpid.get(dpid);
    if (known) return known;
    const bits = BigInt(`0x${dpid.replaceAll(':', '')}`);
    const seed = Number(BigInt.asIntN(32, bits ^ (bits >> 32n)));
    const vertex = { dpid, seed, index: this.vertices.length, connected: false, out: [], in: [] };
    this.vertices.push(vertex);
    this.#ordered = undefined;
    this.#byDpid.set(dpid, vertex);
    this.observer.vertexChanged(dpid, true);
    return vertex;
  }

  #prune(vertex: Vertex): void {
    if (vertex.connected || vertex.out.length > 0 || vertex.in.length > 0) return;
    const last = this.vertices.pop() as Vertex;
    if (last !== vertex) {
      last.index = vertex.index;
      this.vertices[last.index] = last;
    }
    this.#ordered = undefined;
    this.#byDpid.delete(vertex.dpid);
    this.observer.vertexChanged(vertex.dpid, false);
  }
}

/** Brings `isTwoWay` up to date between the two ports of an edge that has come or gone. */
function pairUp({ link: { src, dst }, from, to }: Edge): void {
  const between = (vertex: Vertex, start: SwitchPort, end: SwitchPort): Edge[] =>
    vertex.out.filter(({ link }) => samePort(link.src, start) && samePort(link.dst, end));
  const [forth, back] = [between(from, src, dst), between(to, dst, src)];
  for (const edge of [...forth, ...back]) edge.isTwoWay = forth.length > 0 && back.length > 0;
}
