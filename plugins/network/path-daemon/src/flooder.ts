import { type Cluster, type Links, portKey, type SwitchPort, samePort, type Topology } from '@caravan/sdk';
import { type Bridges, isBridged, type Segment } from './bridges.ts';
import type { EchoGuard } from './echo-guard.ts';
import { type Colleagues, frameText } from './news.ts';
import type { Switches } from './switches.ts';
import type { Job, WorkQueue } from './work-queue.ts';

const MAX_BACKLOG = 1024;
/** Longer than the search of a port takes, and shorter than a host waits before it asks again. */
const REPLAY_MS = 500;
const MAX_REPLAYS = 64;

interface Flood {
  readonly data: Uint8Array;
  readonly origin: SwitchPort;
  readonly at: number;
}

interface Parts {
  readonly links: Links;
  readonly topology: Topology;
  readonly bridges: Bridges;
  readonly guard: EchoGuard;
  readonly switches: Switches;
  readonly work: WorkQueue;
  readonly colleagues: Colleagues;
}

/**
 * Sends a frame straight out of the edge ports of a cluster, and once into each plain bridge. No flood crosses
 * a link between switches, so no view of the links, however stale, can make it go round.
 */
export class Flooder {
  readonly #segments = new WeakMap<Cluster, readonly Segment[]>();
  #recent: Flood[] = [];

  constructor(
    private readonly parts: Parts,
    private readonly now: () => number,
  ) {}

  /** Serves the other switches, and gives the edge ports of the origin's own. Undefined if too much is waiting. */
  flood(frame: Uint8Array, origin: SwitchPort): number[] | undefined {
    const { links, colleagues } = this.parts;
    if (!this.#start(frame, origin)) return undefined;
    if (colleagues.isHeard) colleagues.send({ type: 'flood', frame: frameText(frame), origin });
    return links.edgePorts(origin.dpid).filter((port) => port !== origin.port);
  }

  /** Does this member's part of a flood that another has begun. */
  join(frame: Uint8Array, origin: SwitchPort): void {
    if (!this.parts.guard.isEcho(frame, origin)) this.#start(frame, origin);
  }

  #start(frame: Uint8Array, origin: SwitchPort): boolean {
    const { topology, guard, work } = this.parts;
    const cluster = topology.clusterOf(origin.dpid);
    if (!cluster || work.backlog >= MAX_BACKLOG || !guard.note(frame, origin)) return false;
    const flood = { data: Uint8Array.from(frame), origin, at: this.now() };
    if (this.#recent.push(flood) > MAX_REPLAYS) this.#recent.shift();
    work.add(this.#spread(flood, cluster));
    return true;
  }

  /** Gives new edge ports the floods that they just missed, so that a first ARP request is not lost. */
  catchUp(ports: readonly SwitchPort[]): void {
    const { topology, switches, work } = this.parts;
    this.#recent = this.#recent.filter(({ at }) => this.now() - at < REPLAY_MS);
    if (this.#recent.length === 0) return;
    const floods = [...this.#recent];
    work.each(ports, (at) => {
      if (!topology.isEdge(at.dpid, at.port)) return;
      for (const { data, origin } of floods) {
        const isConnected = topology.clusterOf(at.dpid) === topology.clusterOf(origin.dpid);
        if (isConnected && !samePort(at, origin)) switches.output(at.dpid, [at.port], data);
      }
    });
  }

  /** What came from a port that has gone is not replayed: it would vouch for a sender that may be elsewhere. */
  forget(origin: SwitchPort): void {
    this.#recent = this.#recent.filter((flood) => !samePort(flood.origin, origin));
  }

  *#spread({ data, origin }: Flood, cluster: Cluster): Job {
    const { links, bridges, switches } = this.parts;
    for (const dpid of cluster.switches) {
      if (dpid !== origin.dpid) yield switches.output(dpid, links.edgePorts(dpid), data);
    }
    for (const segment of this.#segmentsOf(cluster)) {
      const entry = bridges.gate(segment, origin);
      if (entry) yield switches.output(entry.dpid, [entry.port], data);
    }
  }

  #segmentsOf(cluster: Cluster): readonly Segment[] {
    const known = this.#segments.get(cluster);
    if (known) return known;
    const segments: Segment[] = [];
    const covered = new Set<string>();
    for (const link of cluster.links) {
      const segment =
        isBridged(link) && !covered.has(portKey(link.src)) && this.parts.bridges.segmentAt(link.src);
      if (!segment) continue;
      segments.push(segment);
      for (const port of segment) covered.add(portKey(port));
    }
    this.#segments.set(cluster, segments);
    return segments;
  }
}
