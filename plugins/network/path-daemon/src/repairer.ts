import { type Links, type SwitchPort, samePort } from '@caravan/sdk';
import type { Announcer } from './announcer.ts';
import type { Planner } from './planner.ts';
import type { Route, RouteTable } from './route-table.ts';
import type { Stations } from './stations.ts';
import type { Switches } from './switches.ts';
import type { WorkQueue } from './work-queue.ts';

interface Parts {
  readonly links: Links;
  readonly announcer: Announcer;
  readonly planner: Planner;
  readonly routes: RouteTable;
  readonly stations: Stations;
  readonly switches: Switches;
  readonly work: WorkQueue;
}

/** Moves routes off what has failed, without waiting for a packet. */
export class Repairer {
  /** Routes with no way round a switch that lost only its controller, and so may well still forward. */
  readonly #stranded = new Set<Route>();
  readonly #queued = new Set<Route>();

  constructor(private readonly parts: Parts) {}

  review(routes: readonly Route[]): void {
    const fresh = routes.filter((route) => !this.#queued.has(route));
    for (const route of fresh) this.#queued.add(route);
    if (fresh.length > 0) this.parts.work.each(fresh, (route) => this.#repair(route), { urgent: true });
  }

  reviewPort(at: SwitchPort): void {
    this.review(this.parts.routes.through(at));
  }

  retryStranded(): void {
    if (this.#stranded.size > 0) this.review([...this.#stranded]);
  }

  #repair(route: Route): void {
    const { routes, planner, switches, announcer } = this.parts;
    this.#queued.delete(route);
    const wasStranded = this.#stranded.delete(route);
    if (!routes.isLive(route)) return;
    // Its removal would go unheard; the switch's flows are looked over when it returns.
    if (!switches.isOurs(route.ingress.dpid)) {
      routes.forget(route);
      return;
    }
    const hops = this.#startsRight(route) ? planner.hops(route.conversation, route.ingress) : [];
    if (hops?.length) {
      routes.divert(route, hops);
      announcer.along(route.conversation, hops);
    } else if (!hops && (wasStranded || route.hops.some(({ dpid }) => !switches.isConnected(dpid)))) {
      this.#stranded.add(route);
    } else {
      routes.close(route);
      announcer.toGate(route.conversation, route.ingress);
    }
  }

  #startsRight({ ingress, conversation }: Route): boolean {
    const role = this.parts.links.roleOf(ingress.dpid, ingress.port);
    if (role !== 'edge') return role === 'infrastructure';
    const source = this.parts.stations.locate(conversation.sourceMac, conversation.vid);
    return !source || samePort(source, ingress);
  }
}
