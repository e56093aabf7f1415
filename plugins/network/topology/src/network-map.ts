import type { Dpid, Link, LinkWeight, Path, PathOptions, SwitchPort, TopologyChange } from '@caravan/sdk';
import { Clusters } from './clusters.ts';
import { DistanceCache } from './distance-cache.ts';
import { Distances } from './distances.ts';
import { type Edge, Graph } from './graph.ts';
import { PendingChange } from './pending-change.ts';

/** Within these bounds, adding a weight to the cost of a path always raises it. */
const [MIN_WEIGHT, MAX_WEIGHT] = [0.001, 1_000_000];

export const defaultWeight: LinkWeight = ({ type }) => (type === 'direct' ? 1 : 2);

function usable(weight: number, link: Link): number {
  if (typeof weight !== 'number' || !(weight > 0)) return defaultWeight(link);
  return weight === Infinity ? weight : Math.min(Math.max(weight, MIN_WEIGHT), MAX_WEIGHT);
}

/** The graph and all that is derived from it. A change costs next to nothing until somebody asks. */
export class NetworkMap {
  readonly #distances = new DistanceCache();
  #clusters: Clusters | undefined;
  #pending: PendingChange | undefined;
  readonly #graph = new Graph({
    vertexChanged: (dpid, present) => {
      this.#distances.clear();
      this.#clusters = undefined;
      this.#change().switches.note(dpid, present);
    },
    edgeChanged: (edge, present) => {
      this.#distances.noteChange(edge);
      this.#clusters = undefined;
      this.#change().links.note(edge.link, present);
    },
  });

  constructor(
    private readonly weigh: LinkWeight,
    private readonly emit: (change: TopologyChange) => void,
  ) {}

  get clusters(): Clusters {
    this.#clusters ??= new Clusters(this.#graph);
    return this.#clusters;
  }

  setConnected(dpid: Dpid, connected: boolean): void {
    this.#graph.setConnected(dpid, connected);
  }

  addLink(link: Link): void {
    this.#graph.add(link, usable(this.weigh(link), link));
  }

  removeLink(link: Link): void {
    this.#graph.remove(link);
  }

  notePort(at: SwitchPort): void {
    this.#change().notePort(at);
  }

  reweigh(): void {
    for (const edge of this.#graph.edges()) {
      const weight = usable(this.weigh(edge.link), edge.link);
      if (weight === edge.weight) continue;
      edge.weight = weight;
      this.#distances.noteChange(edge);
      this.#change().reweighed = true;
    }
  }

  path(src: Dpid, dst: Dpid, { spread = 0, weight }: PathOptions = {}): Path | undefined {
    const [source, target] = [this.#graph.find(src), this.#graph.find(dst)];
    if (!source || !target) return undefined;
    const count = this.#graph.vertices.length;
    const distances = weight
      ? new Distances(target, count, askedOnce(weight))
      : this.#distances.to(target, count);
    return distances.pathFrom(source, spread);
  }

  #change(): PendingChange {
    if (this.#pending) return this.#pending;
    const pending = new PendingChange();
    this.#pending = pending;
    queueMicrotask(() => {
      this.#pending = undefined;
      const event = pending.toEvent();
      if (event) this.emit(event);
    });
    return pending;
  }
}

/** A search needs each weight to stay the same, which a caller's function need not see to. */
function askedOnce(weigh: LinkWeight): (edge: Edge) => number {
  const weights = new Map<Edge, number>();
  return (edge) => {
    const weight = weights.get(edge) ?? usable(weigh(edge.link), edge.link);
    weights.set(edge, weight);
    return weight;
  };
}
