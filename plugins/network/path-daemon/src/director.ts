import {
  ArpOp,
  BROADCAST_MAC,
  type Frame,
  type Hop,
  isMulticastMac,
  type Links,
  type Nodes,
  type SwitchPort,
} from '@caravan/sdk';
import type { Announcer } from './announcer.ts';
import { type Bridges, includes } from './bridges.ts';
import { type Conversation, conversationOf, deservesPath } from './conversation.ts';
import { deliver } from './delivery.ts';
import type { EchoGuard } from './echo-guard.ts';
import type { Flooder } from './flooder.ts';
import type { Colleagues } from './news.ts';
import type { Planner } from './planner.ts';
import { outputOf, type Route, type RouteTable } from './route-table.ts';
import type { Stations } from './stations.ts';
import type { Switches } from './switches.ts';

/** A packet-in on a route that is older than this means that a flow is missing, and not that it was overtaken. */
const PAVING_MS = 1000;

/** The ports of its own switch by which a packet leaves; undefined if it is dropped. */
export type Verdict = readonly number[] | undefined;

interface Parts {
  readonly links: Links;
  readonly bridges: Bridges;
  readonly announcer: Announcer;
  readonly planner: Planner;
  readonly routes: RouteTable;
  readonly stations: Stations;
  readonly guard: EchoGuard;
  readonly flooder: Flooder;
  readonly switches: Switches;
  readonly colleagues: Colleagues;
  readonly nodes: () => Nodes | undefined;
}

interface Arrival {
  readonly data: Uint8Array;
  readonly frame: Frame;
  readonly conversation: Conversation;
  readonly at: SwitchPort;
  /** What is behind the port. */
  readonly from: 'edge' | 'bridge' | 'switch';
}

/** Decides about each packet that comes in at a port whose role is known. */
export class Director {
  constructor(
    private readonly parts: Parts,
    private readonly now: () => number,
  ) {}

  direct(data: Uint8Array, frame: Frame, at: SwitchPort): Verdict {
    const { links, bridges, routes, guard } = this.parts;
    const conversation = conversationOf(frame);
    if (!conversation) return undefined;
    const isEdge = links.roleOf(at.dpid, at.port) === 'edge';
    const from = isEdge ? 'edge' : bridges.segmentAt(at) ? 'bridge' : 'switch';
    const arrival: Arrival = { data, frame, conversation, at, from };

    const route = routes.find(conversation.key);
    const hop = route?.hops.find(({ dpid, inPort }) => dpid === at.dpid && inPort === at.port);
    if (route && hop) {
      if (this.now() - route.pavedAt > PAVING_MS) routes.pave(route);
      return [outputOf(hop)];
    }
    if (from !== 'switch' && guard.isEcho(data, at)) return undefined;
    this.#learn(arrival);
    return isMulticastMac(conversation.destinationMac)
      ? this.#broadcast(arrival)
      : this.#unicast(arrival, route);
  }

  #learn({ frame, conversation: { sourceMac, destinationMac, vid }, at, from }: Arrival): void {
    const { stations, colleagues } = this.parts;
    // Unicast from a bridge may be passing through. Our floods were caught as echoes, so a broadcast is not.
    const isOnBridge = (): boolean =>
      isMulticastMac(destinationMac) ||
      ((frame.has('arp') || frame.has('nd')) && !stations.locate(sourceMac, vid));
    const isThere = from === 'edge' || (from === 'bridge' && isOnBridge());
    if (isThere && stations.learn(sourceMac, vid, at))
      colleagues.send({ type: 'station', mac: sourceMac, vid, at });
  }

  #broadcast(arrival: Arrival): Verdict {
    const { data, at, from } = arrival;
    // Only another app sends a broadcast across a link, and it is left to finish the job.
    if (from === 'switch') return undefined;
    const hops = this.#hopsToAskedHost(arrival);
    if (hops?.length && this.parts.guard.note(data, at)) return this.#deliver(arrival, hops);
    return this.parts.flooder.flood(data, at);
  }

  /** An ARP request goes to the one host that has the address, unless that did not answer the same request. */
  #hopsToAskedHost({ data, frame: { arp }, conversation, at }: Arrival): Hop[] | undefined {
    const { guard, nodes, planner } = this.parts;
    if (arp?.op !== ArpOp.REQUEST || conversation.destinationMac !== BROADCAST_MAC) return undefined;
    if (arp.senderIp === arp.targetIp || arp.senderIp === '0.0.0.0' || guard.knows(data)) return undefined;
    const asked = nodes()?.find(arp.targetIp, conversation.vid);
    return asked && planner.hops({ ...conversation, destinationMac: asked.mac }, at);
  }

  #unicast(arrival: Arrival, route: Route | undefined): Verdict {
    const { planner, routes, flooder, announcer, bridges } = this.parts;
    const { data, frame, conversation, at, from } = arrival;
    const hops = planner.hops(conversation, at);
    if (!hops) return flooder.flood(data, at);
    const [first] = hops;
    if (!first) {
      // The bridge does not know the destination and sends the packet out of all its ports, or it is mistaken.
      if (from === 'bridge') announcer.toGate(conversation, at);
      return undefined;
    }
    announcer.along(conversation, hops);
    // Off its route and between switches, it was on its way while the route was moved.
    const isStraggler = route !== undefined && !this.#startsHere(arrival) && !this.#isHandedOver(at);
    if (isStraggler || !deservesPath(frame) || !routes.open(conversation, at, hops)) {
      return this.#deliver(arrival, hops);
    }
    // On its way across a bridge it could overtake the announcement.
    const crossesBridge = bridges.exitsOn(hops.slice(1)).length > 0;
    return crossesBridge ? this.#deliver(arrival, hops) : [outputOf(first)];
  }

  #startsHere({ conversation: { sourceMac, vid }, at, from }: Arrival): boolean {
    if (from !== 'bridge') return from === 'edge';
    const source = this.parts.stations.locate(sourceMac, vid);
    return !source || includes(this.parts.bridges.segmentAt(at) ?? [], source);
  }

  /** Whether another member's switch sends to the port. That member may have moved its part of the route. */
  #isHandedOver({ dpid, port }: SwitchPort): boolean {
    const { links, switches } = this.parts;
    return links.at(dpid, port).some(({ src }) => !switches.isOurs(src.dpid));
  }

  /** Takes the packet to the end of the path, without flows. */
  #deliver({ data, at }: Arrival, hops: readonly Hop[]): Verdict {
    const { dpid, outPort } = hops.at(-1) as Hop;
    if (hops.length === 1) return [outPort];
    deliver(this.parts, data, at, { dpid, port: outPort });
    return [];
  }
}
