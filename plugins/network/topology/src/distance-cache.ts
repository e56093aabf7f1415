import { Distances } from './distances.ts';
import type { Edge, Vertex } from './graph.ts';

/** 16 MB of costs: every destination of 1,400 switches. */
const MAX_COSTS = 2_000_000;
/** A table that is further behind than this is made anew. */
const MAX_CHANGES = 256;

const storedWeight = ({ weight }: Edge): number => weight;

/** Distances by destination. A link's change is only noted; a table catches up when it is next used. */
export class DistanceCache {
  readonly #tables = new Map<Vertex, { readonly distances: Distances; version: number }>();
  /** The latest changes, as the switches that the links leave. */
  readonly #changes: Vertex[] = [];
  #version = 0;

  noteChange({ from }: Edge): void {
    this.#version++;
    if (this.#changes.push(from) > MAX_CHANGES) this.#changes.shift();
  }

  clear(): void {
    this.#tables.clear();
    this.#changes.length = 0;
  }

  to(target: Vertex, vertexCount: number): Distances {
    const table = this.#tables.get(target);
    const behind = table ? this.#version - table.version : Infinity;
    if (table && behind <= this.#changes.length) {
      if (behind > 0) table.distances.update(this.#changes.slice(-behind));
      table.version = this.#version;
      return table.distances;
    }
    if (!table && this.#tables.size * vertexCount >= MAX_COSTS) {
      this.#tables.delete(this.#tables.keys().next().value as Vertex);
    }
    const distances = new Distances(target, vertexCount, storedWeight);
    this.#tables.set(target, { distances, version: this.#version });
    return distances;
  }
}
