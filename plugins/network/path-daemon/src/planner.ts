import {
  type Dpid,
  type Hop,
  type Link,
  type Path,
  portKey,
  type SwitchPort,
  samePort,
  type Topology,
} from '@caravan/sdk';
import { type Bridges, includes, isBridged } from './bridges.ts';
import { type Conversation, spreadOf } from './conversation.ts';
import type { Stations } from './stations.ts';

/** Works out the way for a packet. It changes nothing. */
export class Planner {
  constructor(
    private readonly topology: Topology,
    private readonly stations: Stations,
    private readonly bridges: Bridges,
  ) {}

  /**
   * Empty if the packet has passed its destination, or has left a bridge by another port than the destination's gate.
   * Undefined if the destination is unknown or out of reach.
   */
  hops(conversation: Conversation, ingress: SwitchPort): Hop[] | undefined {
    const { bridges } = this;
    const station = this.stations.locate(conversation.destinationMac, conversation.vid);
    if (!station) return undefined;
    const behind = bridges.segmentAt(ingress);
    if (includes(behind ?? [ingress], station)) return [];
    if (behind) {
      const gate = bridges.gate(behind, station);
      if (!gate || !samePort(gate, ingress)) return gate && [];
    }
    const home = bridges.segmentAt(station);
    const egress = home ? bridges.gate(home, this.#sourceOf(conversation, ingress)) : station;
    const path = egress && this.#path(conversation, ingress, egress.dpid, station);
    if (!egress || !path) return undefined;
    const entries = [ingress, ...path.links.map(({ dst }) => dst)];
    return entries.map(({ dpid, port }, index) => ({
      dpid,
      inPort: port,
      outPort: (path.links[index]?.src ?? egress).port,
    }));
  }

  /** Where a conversation's packets should come in, if its source is at that port or on the bridge there. */
  ingressOf({ destinationMac, vid }: Conversation, source: SwitchPort): SwitchPort | undefined {
    const segment = this.bridges.segmentAt(source);
    if (!segment) return source;
    const station = this.stations.locate(destinationMac, vid);
    return station && this.bridges.gate(segment, station);
  }

  #path(conversation: Conversation, ingress: SwitchPort, to: Dpid, station: SwitchPort): Path | undefined {
    const spread = spreadOf(conversation);
    const path = this.topology.path(ingress.dpid, to, { spread });
    if (!path?.links.some(isBridged)) return path;
    const isOpen = this.#gatesBetween(this.#sourceOf(conversation, ingress), station);
    if (path.links.every(isOpen)) return path;
    // Only a tie between ports leads here, so the search that is not cached is rare.
    const weight = (link: Link): number => (!isBridged(link) ? 1 : isOpen(link) ? 2 : Infinity);
    return this.topology.path(ingress.dpid, to, { spread, weight });
  }

  /** Whether a link crosses no bridge, or crosses one from the source's gate to the destination's. */
  #gatesBetween(source: SwitchPort, destination: SwitchPort): (link: Link) => boolean {
    const { bridges } = this;
    const exits = new Map<string, SwitchPort | undefined>();
    return (link) => {
      if (!isBridged(link)) return true;
      const key = portKey(link.src);
      if (!exits.has(key)) {
        const segment = bridges.segmentAt(link.src) ?? [];
        const entry = bridges.gate(segment, source);
        exits.set(key, entry && samePort(entry, link.src) ? bridges.gate(segment, destination) : undefined);
      }
      const exit = exits.get(key);
      return exit !== undefined && samePort(exit, link.dst);
    };
  }

  /** A packet between switches has come from further away. */
  #sourceOf({ sourceMac, vid }: Conversation, ingress: SwitchPort): SwitchPort {
    const source = this.stations.locate(sourceMac, vid);
    return source && this.topology.path(source.dpid, ingress.dpid) ? source : ingress;
  }
}
