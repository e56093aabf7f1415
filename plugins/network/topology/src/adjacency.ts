import type { Dpid, Link } from '@caravan/sdk';
import type { Edge, Graph, Vertex } from './graph.ts';

/**
 * A graph at one moment, as numbers: switches by dpid, and their links by port. The graph's objects lie all over
 * the heap, so a search that visits each several times mostly waits for memory.
 */
export class Adjacency {
  readonly dpids: Dpid[] = [];
  readonly links: Link[] = [];
  /** By switch, the first of its links. Those of the next switch follow. */
  readonly firstLink: Int32Array;
  /** By link, the switch that it leads to. */
  readonly target: Int32Array;
  readonly isTwoWay: Uint8Array;

  constructor(graph: Graph) {
    const vertices = graph.inOrder();
    const numberOf = new Int32Array(vertices.length);
    this.firstLink = new Int32Array(vertices.length + 1);
    this.target = new Int32Array(graph.edgeCount);
    this.isTwoWay = new Uint8Array(graph.edgeCount);
    for (let number = 0; number < vertices.length; number++)
      numberOf[(vertices[number] as Vertex).index] = number;
    for (const vertex of vertices) this.#add(vertex, numberOf);
  }

  #add({ dpid, out }: Vertex, numberOf: Int32Array): void {
    for (let position = 0; position < out.length; position++) {
      const edge = out[position] as Edge;
      const link = this.links.push(edge.link) - 1;
      this.target[link] = numberOf[edge.to.index] as number;
      this.isTwoWay[link] = edge.isTwoWay ? 1 : 0;
    }
    this.firstLink[this.dpids.push(dpid)] = this.links.length;
  }
}
