import { randomInt } from 'node:crypto';
import {
  Action,
  type ComponentContext,
  type ConfigOf,
  type Hop,
  type MessageDraft,
  MultiMap,
  Port,
  portKey,
  type SwitchPort,
} from '@caravan/sdk';
import type { Conversation } from './conversation.ts';
import type { settings } from './settings.ts';
import { stationKey } from './stations.ts';
import type { Switches } from './switches.ts';

const MAX_ROUTES = 200_000;
const OWN_COOKIE_BITS = 48;

/** One direction of a conversation, paved from its first switch to its last. */
export interface Route {
  /** The cookie of its flows. */
  readonly id: number;
  readonly conversation: Conversation;
  readonly ingress: SwitchPort;
  hops: readonly Hop[];
  pavedAt: number;
}

export const outputOf = ({ inPort, outPort }: Hop): number => (inPort === outPort ? Port.IN_PORT : outPort);
const sameEntry = (a: Hop, b: Hop): boolean => a.dpid === b.dpid && a.inPort === b.inPort;

/** The routes, and their flows. A route lasts as long as the flow at its first switch. */
export class RouteTable {
  readonly #byKey = new Map<string, Route>();
  readonly #byId = new Map<number, Route>();
  readonly #byPort = new MultiMap<string, Route>();
  readonly #byStation = new MultiMap<string, Route>();
  /** Far from the ids of flows that an earlier run has left. */
  #nextId = randomInt(2 ** (OWN_COOKIE_BITS - 1));

  constructor(
    private readonly switches: Switches,
    private readonly priority: number,
    private readonly context: ComponentContext<ConfigOf<typeof settings>>,
  ) {}

  get size(): number {
    return this.#byKey.size;
  }

  all(): Route[] {
    return [...this.#byKey.values()];
  }

  find(key: string): Route | undefined {
    return this.#byKey.get(key);
  }

  withCookie(cookie: bigint): Route | undefined {
    return this.#byId.get(Number(BigInt.asUintN(OWN_COOKIE_BITS, cookie)));
  }

  isLive(route: Route): boolean {
    return this.#byId.has(route.id);
  }

  /** Those that start there, or leave a switch there. */
  through(at: SwitchPort): Route[] {
    return this.#byPort.get(portKey(at));
  }

  /** Those from or to a station. */
  of(station: string): Route[] {
    return this.#byStation.get(station);
  }

  /** Takes the place of any route that the conversation has. False if there is no room. */
  open(conversation: Conversation, ingress: SwitchPort, hops: readonly Hop[]): boolean {
    const previous = this.find(conversation.key);
    if (previous) this.close(previous);
    if (this.size >= MAX_ROUTES) return false;
    const route: Route = { id: this.#nextId++, conversation, ingress, hops, pavedAt: 0 };
    this.#byKey.set(conversation.key, route);
    this.#byId.set(route.id, route);
    this.#index(route, 'add');
    this.pave(route);
    return true;
  }

  /** Last hop first, so that a packet seldom overtakes its flows. */
  pave(route: Route, hops = route.hops): void {
    route.pavedAt = this.context.now();
    for (const hop of [...hops].reverse()) {
      const flow = this.#addition(route, hop);
      if (hop !== route.hops[0]) this.switches.send(hop.dpid, flow);
      else {
        // A first flow that was refused would never report its removal.
        void this.switches.confirm(hop.dpid, { ...flow, flags: ['send_flow_rem'] }).then((done) => {
          if (!done && this.switches.isConnected(hop.dpid)) this.close(route);
        });
      }
    }
  }

  /** Writes only what differs, and removes the old flows after the new ones are in. */
  divert(route: Route, hops: readonly Hop[]): void {
    const before = route.hops;
    this.#index(route, 'delete');
    route.hops = hops;
    this.#index(route, 'add');
    const changed = hops.filter(
      (hop) => !before.some((old) => sameEntry(old, hop) && old.outPort === hop.outPort),
    );
    if (changed.length > 0) this.pave(route, changed);
    for (const old of before) if (!hops.some((hop) => sameEntry(old, hop))) this.#remove(route, old);
  }

  close(route: Route): void {
    if (this.forget(route)) for (const hop of route.hops) this.#remove(route, hop);
  }

  /** Leaves its flows to run out by themselves. */
  forget(route: Route): boolean {
    if (!this.#byId.delete(route.id)) return false;
    this.#byKey.delete(route.conversation.key);
    this.#index(route, 'delete');
    return true;
  }

  #addition({ id, conversation }: Route, hop: Hop): MessageDraft & { readonly type: 'flow_mod' } {
    const { config } = this.context;
    return {
      type: 'flow_mod',
      command: 'add',
      priority: this.priority,
      cookie: BigInt(id),
      idle_timeout: config['idle.timeout'],
      hard_timeout: config['hard.timeout'],
      match: { in_port: hop.inPort, ...conversation.match },
      actions: [Action.output(outputOf(hop))],
    };
  }

  #remove({ conversation }: Route, { dpid, inPort }: Hop): void {
    const match = { in_port: inPort, ...conversation.match };
    this.switches.send(dpid, { type: 'flow_mod', command: 'delete_strict', priority: this.priority, match });
  }

  #index(route: Route, change: 'add' | 'delete'): void {
    const { sourceMac, destinationMac, vid } = route.conversation;
    for (const mac of [sourceMac, destinationMac]) this.#byStation[change](stationKey(mac, vid), route);
    this.#byPort[change](portKey(route.ingress), route);
    for (const { dpid, outPort } of route.hops) this.#byPort[change](portKey({ dpid, port: outPort }), route);
  }
}
