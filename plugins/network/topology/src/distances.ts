import { type Link, MinHeap, type Path } from '@caravan/sdk';
import type { Edge, Vertex } from './graph.ts';

/** The cost from every switch to one. It is void once a switch is added or removed. */
export class Distances {
  readonly #costs: Float64Array;

  constructor(
    private readonly target: Vertex,
    vertexCount: number,
    private readonly weightOf: (edge: Edge) => number,
  ) {
    this.#costs = new Float64Array(vertexCount).fill(Infinity);
    const heap = new MinHeap<Vertex>();
    this.#lower(target, 0, heap);
    this.#spread(heap);
  }

  /** Catches up with changes to the links that leave these switches, touching only costs that they affect. */
  update(changed: readonly Vertex[]): void {
    // First forget each cost that no link bears out any more, and those that rested on it.
    const suspects = [...changed];
    const unsettled = [...changed];
    for (const vertex of suspects) {
      if (vertex === this.target || this.#best(vertex) <= this.#cost(vertex)) continue;
      this.#costs[vertex.index] = Infinity;
      unsettled.push(vertex);
      for (const { from } of vertex.in) suspects.push(from);
    }
    const heap = new MinHeap<Vertex>();
    for (const vertex of unsettled) this.#lower(vertex, this.#best(vertex), heap);
    this.#spread(heap);
  }

  pathFrom(source: Vertex, spread: number): Path | undefined {
    const cost = this.#cost(source);
    if (cost === Infinity) return undefined;
    const links: Link[] = [];
    for (let vertex = source; vertex !== this.target; ) {
      const remaining = this.#cost(vertex);
      const cheapest = vertex.out.filter((edge) => this.#via(edge) === remaining);
      // Each switch chooses in its own way, or all flows that went one way at the first fork would agree at the
      // next. How the flow got there plays no part, so the members of a team agree on the rest of a path.
      const choice = spread === 0 ? 0 : stir(stir(spread) ^ vertex.seed);
      const edge = cheapest[choice % cheapest.length] as Edge;
      links.push(edge.link);
      vertex = edge.to;
    }
    return { cost, links };
  }

  #cost({ index }: Vertex): number {
    return this.#costs[index] as number;
  }

  #via(edge: Edge): number {
    return this.#cost(edge.to) + this.weightOf(edge);
  }

  #best(vertex: Vertex): number {
    let best = Infinity;
    for (const edge of vertex.out) best = Math.min(best, this.#via(edge));
    return best;
  }

  #lower(vertex: Vertex, cost: number, heap: MinHeap<Vertex>): void {
    if (cost >= this.#cost(vertex)) return;
    this.#costs[vertex.index] = cost;
    heap.push(vertex, cost);
  }

  /** Dijkstra's algorithm, against the direction of the links. */
  #spread(heap: MinHeap<Vertex>): void {
    for (let vertex = heap.pop(); vertex; vertex = heap.pop()) {
      for (const edge of vertex.in) this.#lower(edge.from, this.#via(edge), heap);
    }
  }
}

function stir(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x9e3779b1);
  const twice = Math.imul(once ^ (once >>> 15), 0x85ebca6b);
  return (twice ^ (twice >>> 13)) >>> 0;
}
