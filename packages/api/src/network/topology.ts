import { type Disposable, token } from '@caravan/kernel/model';
import type { Dpid } from '@caravan/packet';
import type { Link, SwitchPort } from './links.ts';

/** Switches that can all reach each other. A snapshot. */
export interface Cluster {
  /** The lowest dpid, which is also the root of the tree. */
  readonly id: Dpid;
  /** By dpid. */
  readonly switches: readonly Dpid[];
  readonly links: readonly Link[];
  /** The broadcast tree: for each switch but the root, the link that leads to it from the root's side. */
  readonly tree: readonly Link[];
}

export interface Path {
  readonly cost: number;
  /** From the source to the destination. Empty if they are the same switch. */
  readonly links: readonly Link[];
}

/** A number above 0. `Infinity` keeps paths off the link. */
export type LinkWeight = (link: Link) => number;

export interface PathOptions {
  /**
   * An integer, such as a flow's hash, that chooses among paths of equal cost. Default 0. With the same one, the
   * path from a switch on the way is the rest of this path.
   */
  readonly spread?: number;
  /** Weights for this call alone. The search is then not cached. */
  readonly weight?: LinkWeight;
}

/** What has changed since the last event. A link that came and went in between is in neither list. */
export interface TopologyChange {
  readonly addedSwitches: readonly Dpid[];
  readonly removedSwitches: readonly Dpid[];
  readonly addedLinks: readonly Link[];
  readonly removedLinks: readonly Link[];
  /** Ports that became, or ceased to be, edge ports. */
  readonly ports: readonly SwitchPort[];
  readonly reweighed: boolean;
}

/** The graph of the connected switches and the links. Every answer reflects all links known at the time. */
export interface Topology {
  /** By id. */
  clusters(): readonly Cluster[];
  clusterOf(dpid: Dpid): Cluster | undefined;
  /** A cheapest path. Undefined if there is none, or if a switch is unknown. */
  path(src: Dpid, dst: Dpid, options?: PathOptions): Path | undefined;
  /** False also while it is not yet known what is behind the port. */
  isEdge(dpid: Dpid, port: number): boolean;
  /** Whether broadcasts may enter and leave there: an edge port, or an end of a link of the tree. */
  allowsBroadcast(dpid: Dpid, port: number): boolean;
  broadcastPorts(dpid: Dpid): number[];
  /** Asks the `LinkWeigher` about every link again. */
  reweigh(): void;
  /** Changes that come together, such as a switch and its links, are one event. It follows within the turn. */
  onChange(listener: (change: TopologyChange) => unknown): Disposable;
}

export const Topology = token<Topology>('caravan.topology');

/** Provide this to set the weights of all paths. Without it a direct link weighs 1, and any other 2. */
export interface LinkWeigher {
  readonly weigh: LinkWeight;
}

export const LinkWeigher = token<LinkWeigher>('caravan.link-weigher');
