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
import type { WorkQueue } from './work-queue.ts';

const MAX_ROUTES = 200_000;
const OWN_COOKIE_BITS = 48;
const REPORTS_REMOVAL = ['send_flow_rem'] as const;
const NO_FLAGS = [] as const;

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
  readonly #bypassed: { readonly route: Route; readonly hops: readonly Hop[] }[] = [];
  /** Far from the ids of flows that an earlier run has left. */
  #nextId = randomInt(2 ** (OWN_COOKIE_BITS - 1));

  constructor(
    private readonly switches: Switches,
    private readonly work: WorkQueue,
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
  pave(route: Route): void {
    route.pavedAt = this.context.now();
    const [first, ...others] = route.hops as [Hop, ...Hop[]];
    for (const hop of others.reverse()) this.switches.send(hop.dpid, this.#addition(route, hop));
    // A first flow that was refused would never report its removal.
    void this.switches.confirm(first.dpid, this.#addition(route, first)).then((done) => {
      if (!done && this.switches.isOurs(first.dpid)) this.close(route);
    });
  }

  /** Writes only what differs. The old flows go later, so that they delay no other repair. */
  divert(route: Route, hops: readonly Hop[]): void {
    const before = route.hops;
    const changed = hops.filter(
      (hop) => !before.some((old) => sameEntry(old, hop) && old.outPort === hop.outPort),
    );
    if (changed.length === 0 && hops.length === before.length) return;
    this.#indexPorts(route, 'delete');
    route.hops = hops;
    route.pavedAt = this.context.now();
    this.#indexPorts(route, 'add');
    for (const hop of changed.reverse()) this.switches.send(hop.dpid, this.#addition(route, hop));
    if (this.#bypassed.push({ route, hops: before }) === 1) setImmediate(this.#removeBypassed);
  }

  readonly #removeBypassed = (): void => {
    this.work.each(this.#bypassed.splice(0), ({ route, hops }) => {
      const inUse = this.find(route.conversation.key)?.hops ?? [];
      for (const old of hops) if (!inUse.some((hop) => sameEntry(old, hop))) this.#remove(route, old);
    });
  };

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

  #addition({ id, conversation, hops }: Route, hop: Hop): MessageDraft {
    const { config } = this.context;
    return {
      type: 'flow_mod',
      command: 'add',
      priority: this.priority,
      cookie: BigInt(id),
      idle_timeout: config['idle.timeout'],
      hard_timeout: config['hard.timeout'],
      flags: hop === hops[0] ? REPORTS_REMOVAL : NO_FLAGS,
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
    this.#indexPorts(route, change);
  }

  #indexPorts(route: Route, change: 'add' | 'delete'): void {
    this.#byPort[change](portKey(route.ingress), route);
    for (const { dpid, outPort } of route.hops) this.#byPort[change](portKey({ dpid, port: outPort }), route);
  }
}
