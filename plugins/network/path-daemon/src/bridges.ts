import {
  comparePorts,
  type Hop,
  type Link,
  type LinkEvent,
  type Links,
  portKey,
  type SwitchPort,
  samePort,
  type Topology,
} from '@caravan/sdk';

/** The ports that one plain bridge joins. Hosts may be on it too. */
export type Segment = readonly SwitchPort[];

export const isBridged = ({ type }: Link): boolean => type === 'multi-hop';
export const includes = (segment: Segment, at: SwitchPort): boolean =>
  segment.some((port) => samePort(port, at));

/**
 * The plain bridges between switches. One sends a host's frames to the port where it last heard that host, whatever
 * the flows expect. So each host has one gate to each bridge, by which all its frames enter and leave.
 */
export class Bridges {
  readonly #ports = new Map<string, SwitchPort>();

  constructor(
    private readonly links: Links,
    private readonly topology: Topology,
  ) {
    for (const link of links.all()) this.#note(link);
  }

  /** All that lead to a bridge. */
  ports(): Iterable<SwitchPort> {
    return this.#ports.values();
  }

  get exist(): boolean {
    return this.#ports.size > 0;
  }

  follow(event: LinkEvent): void {
    if (event.type !== 'port-role') this.#note(event.link);
  }

  segmentAt(at: SwitchPort): Segment | undefined {
    if (this.links.roleOf(at.dpid, at.port) !== 'infrastructure') return undefined;
    const ports = new Map([[portKey(at), at]]);
    for (const { dpid, port } of ports.values()) {
      for (const link of this.links.at(dpid, port)) {
        if (isBridged(link)) ports.set(portKey(link.src), link.src).set(portKey(link.dst), link.dst);
      }
    }
    return ports.size > 1 ? [...ports.values()].sort(comparePorts) : undefined;
  }

  /** The ports by which the hops come out of a bridge. */
  exitsOn(hops: readonly Hop[]): SwitchPort[] {
    if (!this.exist) return [];
    return hops.map(({ dpid, inPort }) => ({ dpid, port: inPort })).filter((at) => this.segmentAt(at));
  }

  /** The nearest port to a host, and of several the first. Undefined if it is on that bridge, or out of reach. */
  gate(segment: Segment, host: SwitchPort): SwitchPort | undefined {
    if (includes(segment, host)) return undefined;
    // A host on another bridge is heard at any of that one's ports.
    const places = this.segmentAt(host) ?? [host];
    const costs = segment.map(({ dpid }) =>
      Math.min(...places.map((place) => this.topology.path(place.dpid, dpid)?.cost ?? Infinity)),
    );
    const lowest = Math.min(...costs);
    return lowest === Infinity ? undefined : segment[costs.indexOf(lowest)];
  }

  #note(link: Link): void {
    if (!isBridged(link)) return;
    for (const end of [link.src, link.dst]) {
      if (this.links.at(end.dpid, end.port).some(isBridged)) this.#ports.set(portKey(end), end);
      else this.#ports.delete(portKey(end));
    }
  }
}
