import {
  Action,
  BROADCAST_MAC,
  type ComponentContext,
  type ConfigOf,
  type Controller,
  type Datapath,
  type DirectedPacket,
  FLOOD_ECHO_HINT,
  type FlowRemoved,
  type Flows,
  Frame,
  type Hop,
  type LinkEvent,
  type Links,
  type NodeEvent,
  type NodeSupplier,
  type Nodes,
  type PacketIn,
  type Topology,
  type TopologyChange,
} from '@caravan/sdk';
import { Announcer } from './announcer.ts';
import { Bridges } from './bridges.ts';
import { conversationOf, deservesPath } from './conversation.ts';
import { Director } from './director.ts';
import { EchoGuard } from './echo-guard.ts';
import { Flooder } from './flooder.ts';
import { Leftovers } from './leftovers.ts';
import type { Colleagues, PathNews } from './news.ts';
import { Planner } from './planner.ts';
import { Repairer } from './repairer.ts';
import { RouteTable } from './route-table.ts';
import type { settings } from './settings.ts';
import { Stations } from './stations.ts';
import { Switches } from './switches.ts';
import { WaitingRoom } from './waiting-room.ts';
import { WorkQueue } from './work-queue.ts';

interface Services {
  readonly controller: Controller;
  readonly flows: Flows;
  readonly links: Links;
  readonly topology: Topology;
  readonly colleagues: Colleagues;
  readonly nodes: () => Nodes | undefined;
}

/** Puts the parts together, and hands each event to those that it concerns. */
export class Daemon {
  readonly routes: RouteTable;
  readonly leftovers: Leftovers;
  readonly #flooder: Flooder;
  readonly #controller: Controller;
  readonly #colleagues: Colleagues;
  readonly #links: Links;
  readonly #switches: Switches;
  readonly #work: WorkQueue;
  readonly #stations: Stations;
  readonly #bridges: Bridges;
  readonly #announcer: Announcer;
  readonly #planner: Planner;
  readonly #guard: EchoGuard;
  readonly #waiting: WaitingRoom;
  readonly #repairer: Repairer;
  readonly #director: Director;

  constructor(services: Services, priority: number, context: ComponentContext<ConfigOf<typeof settings>>) {
    const { controller, links, topology, nodes } = services;
    const now = (): number => context.now();
    const switches = new Switches(controller, context.log);
    const work = new WorkQueue(context.scope, context.log);
    const routes = new RouteTable(switches, work, priority, context);
    const stations = new Stations(nodes, (key) => this.#repairer.review(routes.of(key)));
    const bridges = new Bridges(links, topology);
    const planner = new Planner(topology, stations, bridges);
    const announcer = new Announcer({ ...services, bridges, planner, switches }, now);
    const guard = new EchoGuard(links, now);
    const parts = { ...services, switches, work, routes, stations, bridges, announcer, planner, guard };
    this.routes = routes;
    this.leftovers = new Leftovers(parts, context);
    this.#flooder = new Flooder(parts, now);
    this.#controller = controller;
    this.#colleagues = services.colleagues;
    this.#links = links;
    this.#switches = switches;
    this.#work = work;
    this.#stations = stations;
    this.#bridges = bridges;
    this.#announcer = announcer;
    this.#planner = planner;
    this.#guard = guard;
    this.#waiting = new WaitingRoom(now);
    this.#repairer = new Repairer(parts);
    this.#director = new Director({ ...parts, flooder: this.#flooder }, now);
  }

  /** Marks a flood that came back, before node discovery takes it for a move, and has its port probed. */
  advise(packet: PacketIn): void {
    const at = { dpid: packet.datapath.dpid, port: packet.inPort };
    if (this.#links.roleOf(at.dpid, at.port) === 'infrastructure' || !this.#guard.isEcho(packet.data, at))
      return;
    packet.addHint({ type: FLOOD_ECHO_HINT });
    this.#links.probe(at);
  }

  direct(packet: DirectedPacket): void {
    if (!packet.requiresProcessing) return;
    const at = { dpid: packet.datapath.dpid, port: packet.inPort };
    const isKnown = this.#links.roleOf(at.dpid, at.port) !== 'unknown';
    if (!isKnown) this.#waiting.add(at, packet.data);
    const ports = isKnown ? this.#director.direct(packet.data, packet.frame, at) : undefined;
    if (ports) packet.send(...ports.map((port) => Action.output(port)));
    else packet.block();
  }

  followLinks(event: LinkEvent): void {
    this.#bridges.follow(event);
    if (event.type !== 'port-role') {
      if (event.type === 'link-added') this.#repairer.retryStranded();
      else {
        this.#repairer.reviewPort(event.link.src);
        this.leftovers.sweepAll();
      }
      return;
    }
    const { at, role, previous } = event;
    // The hosts of a switch that lost only its controller are still there. In a team it need not be connected here.
    if (role !== 'edge' && (this.#switches.isConnected(at.dpid) || this.#colleagues.isHeard))
      this.#stations.clearPort(at);
    if (previous !== 'unknown') this.#repairer.reviewPort(at);
    if (role === 'unknown') this.#flooder.forget(at);
    const packets = this.#waiting.take(at);
    if (role === 'unknown' || packets.length === 0) return;
    this.#work.each(packets, (data) => {
      if (this.#links.roleOf(at.dpid, at.port) === 'unknown') return;
      this.#switches.output(at.dpid, this.#director.direct(data, new Frame(data), at) ?? [], data);
    });
  }

  followTopology({ ports, addedLinks, removedLinks, reweighed }: TopologyChange): void {
    this.#flooder.catchUp(ports);
    if (addedLinks.length + removedLinks.length === 0 && !reweighed) return;
    // Other routes stay while they work. These must follow the gates, which any link may have moved.
    this.#announcer.reset();
    for (const at of this.#bridges.ports()) this.#repairer.reviewPort(at);
  }

  followNodes({ type, node }: NodeEvent): void {
    if (type === 'node-removed') return;
    this.#stations.learn(node.mac, node.vid, node);
    if (type === 'node-moved') this.leftovers.sweepAll();
  }

  /** No flow is removed here: those that no route accounts for carry their traffic on, as leftovers. */
  followRole(datapath: Datapath): void {
    const { dpid } = datapath;
    const routes = new Set([...datapath.ports.keys()].flatMap((port) => this.routes.through({ dpid, port })));
    if (this.#switches.isOurs(dpid)) {
      this.#work.each(routes, (route) => this.routes.isLive(route) && this.routes.pave(route));
      void this.leftovers.lookAt(datapath);
      return;
    }
    const headless = [...routes].filter(({ ingress }) => ingress.dpid === dpid);
    for (const route of headless) this.routes.forget(route);
    for (const other of new Set(headless.flatMap(({ hops }) => hops.map((hop) => hop.dpid))))
      if (this.#switches.isOurs(other)) void this.leftovers.lookAt(this.#controller.get(other));
  }

  *greeting(): Generator<PathNews> {
    for (const station of this.#stations.all())
      if (this.#switches.isOurs(station.at.dpid)) yield { type: 'station', ...station };
  }

  hear(news: PathNews): void {
    if (news.type === 'station') {
      this.#stations.learn(news.mac, news.vid, news.at);
      return;
    }
    const data = Buffer.from(news.frame, 'base64');
    if (news.type === 'flood') this.#flooder.join(data, news.origin);
    else {
      // A bridge at the end of the path would bring a broadcast back.
      if (new Frame(data).ethernet?.dst === BROADCAST_MAC) this.#guard.note(data, news.origin);
      this.#switches.output(news.to.dpid, [news.to.port], data);
    }
  }

  flowRemoved({ cookie, match }: FlowRemoved): void {
    const route = this.routes.withCookie(cookie);
    if (route && match.in_port === route.ingress.port) this.routes.close(route);
  }

  /** A host with a route is still sending, though the controller no longer sees its packets. */
  vouchForSenders(supplier: () => NodeSupplier | undefined): void {
    this.#work.each(this.routes.all(), ({ conversation }) =>
      supplier()?.refresh(conversation.sourceMac, conversation.vid),
    );
  }

  expire(): void {
    this.#guard.expire();
    this.#waiting.expire();
  }

  withdraw(): void {
    this.#work.each(this.routes.all(), (route) => this.routes.close(route), { urgent: true });
    this.leftovers.sweepAll();
  }

  hopsOf(frame: Frame): readonly Hop[] | undefined {
    const conversation = conversationOf(frame);
    if (!conversation || !deservesPath(frame)) return undefined;
    const source = this.#stations.locate(conversation.sourceMac, conversation.vid);
    const ingress = source && this.#planner.ingressOf(conversation, source);
    const hops =
      this.routes.find(conversation.key)?.hops ?? (ingress && this.#planner.hops(conversation, ingress));
    return hops?.length ? hops : undefined;
  }
}
