import {
  comparePorts,
  type Dpid,
  type Hop,
  type Links,
  portKey,
  type SwitchPort,
  samePort,
  type Topology,
} from '@caravan/sdk';
import { type Conversation, spreadOf } from './conversation.ts';
import type { Stations } from './stations.ts';

/** The ports that one plain bridge joins. Hosts may be on it too. */
export type Segment = readonly SwitchPort[];

/** Works out the way for a packet. It changes nothing. */
export class Planner {
  constructor(
    private readonly links: Links,
    private readonly topology: Topology,
    private readonly stations: Stations,
  ) {}

  /** Empty if the packet has already passed its destination; undefined if that is unknown or out of reach. */
  hops(conversation: Conversation, ingress: SwitchPort): Hop[] | undefined {
    const station = this.stations.locate(conversation.destinationMac, conversation.vid);
    if (!station) return undefined;
    const exits = this.segmentAt(station) ?? [station];
    if (exits.some((exit) => samePort(exit, ingress))) return [];
    const egress = this.nearest(exits, ingress.dpid);
    const path = egress && this.topology.path(ingress.dpid, egress.dpid, { spread: spreadOf(conversation) });
    if (!egress || !path) return undefined;
    const entries = [ingress, ...path.links.map(({ dst }) => dst)];
    return entries.map(({ dpid, port }, index) => ({
      dpid,
      inPort: port,
      outPort: (path.links[index]?.src ?? egress).port,
    }));
  }

  segmentAt(at: SwitchPort): Segment | undefined {
    if (this.links.roleOf(at.dpid, at.port) !== 'infrastructure') return undefined;
    const ports = new Map([[portKey(at), at]]);
    for (const { dpid, port } of ports.values()) {
      for (const { src, dst, type } of this.links.at(dpid, port)) {
        if (type === 'multi-hop') ports.set(portKey(src), src).set(portKey(dst), dst);
      }
    }
    return ports.size > 1 ? [...ports.values()].sort(comparePorts) : undefined;
  }

  /** A bridge learns where a host is from its frames, so they must enter where its shortest paths do. */
  nearest(ports: readonly SwitchPort[], from: Dpid): SwitchPort | undefined {
    if (ports.length === 1) return ports[0];
    const costs = ports.map(({ dpid }) => this.topology.path(from, dpid)?.cost ?? Infinity);
    const lowest = Math.min(...costs);
    return lowest === Infinity ? undefined : ports[costs.indexOf(lowest)];
  }
}
