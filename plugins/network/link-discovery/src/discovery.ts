import {
  type ComponentContext,
  type ConfigOf,
  type Datapath,
  type DatapathEvent,
  type Dpid,
  Port,
  type PortDescription,
  type SwitchPort,
} from '@caravan/sdk';
import { type FoundLink, FoundLinks } from './found-links.ts';
import type { Probe } from './probe-codec.ts';
import { nextProbeTime } from './probe-times.ts';
import type { ProbedPort, Prober } from './prober.ts';
import type { settings } from './settings.ts';
import type { SharedLinks, SwitchFacts } from './shared-links.ts';
import type { Suppression } from './suppression.ts';

export const TICK_MS = 1000;
/** A port is an edge after this many probes, each confirmed by the switch and followed by a pause. */
const SEARCH_ROUNDS = 3;
const SEARCH_PAUSE_MS = 40;
/** Catches a neighbour that was slow to forward. */
const FIRST_REFRESH_MS = 2000;
/** A port that lost its link and stayed up probably still has a switch behind it, whose traffic must drain. */
const QUARANTINE_MS = 5000;
const MAX_MISSES = 5;
const REQUEST_GAP_MS = 100;

/** A port that is up. One that goes down and comes back is a new object, which ends its search. */
interface LivePort extends ProbedPort {
  state: 'unsearched' | 'searching' | 'edge' | 'linked' | 'exempt';
  /** When to search it, or to probe it again. */
  dueAt: number;
  requestedAt: number;
}

const isUp = ({ config, state }: PortDescription): boolean =>
  !config.includes('port_down') && !state.includes('link_down');

/** Follows the ports of the switches that this controller is master of, and works out from the probes what is behind each. */
export class Discovery {
  readonly #switches = new Map<Dpid, Map<number, LivePort>>();
  /** The earliest `dueAt` of a switch's ports, which spares a tick the look at each. Absent after a change. */
  readonly #firstDue = new Map<Dpid, number>();
  readonly #found: FoundLinks;

  constructor(
    private readonly supplier: SharedLinks,
    private readonly prober: Prober,
    private readonly suppression: Suppression,
    private readonly context: ComponentContext<ConfigOf<typeof settings>>,
  ) {
    this.#found = new FoundLinks(supplier, (at) => this.#quarantine(at));
  }

  follows(dpid: Dpid): boolean {
    return this.#switches.has(dpid);
  }

  /** @param inTeam whether a switch that leaves may still be connected to another member */
  follow(event: DatapathEvent, inTeam: boolean): void {
    const { datapath } = event;
    if (event.type === 'connected') this.followRole(datapath);
    else if (event.type === 'disconnected') {
      if (!inTeam) for (const port of this.#switches.get(datapath.dpid)?.values() ?? []) this.#drop(port);
      this.#release(datapath.dpid);
    } else if (this.follows(datapath.dpid)) this.#update(datapath, [event.port.port_no]);
  }

  /** A new master goes on from what the last one had found, so that no link or host is lost meanwhile. */
  followRole(datapath: Datapath): void {
    const { dpid } = datapath;
    if (datapath.role !== 'master') this.#release(dpid);
    if (datapath.role !== 'master' || this.follows(dpid)) return;
    this.#switches.set(dpid, new Map());
    const { links, searched } = this.supplier.factsOf(dpid);
    const inherited = new Map<number, LivePort['state']>(searched.map((port) => [port, 'edge']));
    for (const link of links) {
      this.#found.confirm(link, this.context.now());
      inherited.set(link.dst.port, 'linked');
    }
    this.#update(datapath, datapath.ports.keys(), inherited);
    for (const port of inherited.keys()) if (!this.#find({ dpid, port })) this.#drop({ dpid, port });
  }

  /** Takes in what another master has found, and helps it to the links that it lacks. */
  learn(facts: SwitchFacts): void {
    if (this.follows(facts.dpid)) return;
    this.supplier.replace(facts);
    const linked = new Set(facts.links.map(({ dst }) => dst.port));
    for (const { link } of this.#found.all()) {
      const port = link.src.dpid === facts.dpid && !linked.has(link.src.port) && this.#find(link.dst);
      if (port) void this.prober.send(port.dpid, [port]);
    }
  }

  /** Removes the links at a port. */
  cut(at: SwitchPort): void {
    for (const link of this.#found.at(at)) this.#found.remove(link);
    this.supplier.cut(at);
  }

  /** Removes all that is known of a switch without a master. */
  forget(dpid: Dpid): void {
    const { links } = this.supplier.factsOf(dpid);
    this.supplier.replace({ dpid, links: [], searched: [] });
    for (const { dst } of links) this.cut(dst);
  }

  /** Follows a change in the port's suppression. */
  reset(datapath: Datapath, number: number): void {
    const port = this.#find({ dpid: datapath.dpid, port: number });
    if (!port || number === Port.LOCAL) return;
    if (port.state === 'edge' || port.state === 'exempt') {
      // It keeps its hosts unless a probe finds a link.
      port.state = this.suppression.has(port) ? 'exempt' : 'edge';
      this.request(port);
    } else {
      this.#drop(port);
      this.#update(datapath, [number]);
    }
  }

  /** @param trustsStrangers whether the sender may be a switch of another controller */
  hear({ from, type }: Probe, at: SwitchPort, trustsStrangers: boolean): void {
    const [src, dst] = [this.#find(from), this.#find(at)];
    if (!dst || src === dst || dst.state === 'exempt' || this.suppression.has(from)) return;
    if (!src && (!trustsStrangers || this.#switches.has(from.dpid))) return;
    if (!this.#found.confirm({ src: from, dst: at, type }, this.context.now())) return;
    for (const port of src ? [src, dst] : [dst]) {
      port.state = 'linked';
      this.supplier.setSearched(port, false);
    }
    if (!this.#found.has({ src: at, dst: from })) void this.prober.send(dst.dpid, [dst]);
  }

  request(at: SwitchPort): void {
    const port = this.#find(at);
    const now = this.context.now();
    if (!port || port.state === 'exempt' || Math.abs(now - port.requestedAt) < REQUEST_GAP_MS) return;
    port.requestedAt = now;
    void this.prober.send(port.dpid, [port]);
  }

  tick(): void {
    const now = this.context.now();
    const interval = this.context.config['probe.interval'] * 1000;
    this.#age(now, interval);
    // A time too far off comes of a shortened interval, or of a clock that was set back.
    const isAhead = (time: number): boolean => time > now && time <= now + Math.max(interval, QUARANTINE_MS);
    for (const [dpid, ports] of this.#switches) {
      if (isAhead(this.#firstDue.get(dpid) ?? 0)) continue;
      const unsearched: LivePort[] = [];
      const stale: LivePort[] = [];
      let next: number | undefined;
      let first = Infinity;
      for (const port of ports.values()) {
        if (!isAhead(port.dueAt)) {
          if (port.state === 'unsearched') unsearched.push(port);
          else if (port.state === 'edge' || port.state === 'linked') stale.push(port);
          next ??= nextProbeTime(dpid, now, interval);
          port.dueAt = next;
        }
        first = Math.min(first, port.dueAt);
      }
      this.#firstDue.set(dpid, first);
      if (unsearched.length > 0) void this.#search(dpid, unsearched);
      if (stale.length > 0) void this.prober.send(dpid, stale, { routine: true });
    }
  }

  /** Counts unanswered probes and not time, so that a stalled controller does not take its links for dead. */
  #age(now: number, interval: number): void {
    const { config } = this.context;
    for (const found of this.#found.all()) {
      const { link } = found;
      if (link.type !== 'direct' && !config['age.multihop.links']) continue;
      const patience = link.type === 'direct' ? interval + TICK_MS : config['multihop.poll.interval'] * 1000;
      if (now - found.seenAt < patience) continue;
      // Another controller's probes come at its own pace.
      if (!this.follows(link.src.dpid) && now - found.seenAt < interval + TICK_MS) continue;
      if (found.misses >= MAX_MISSES) this.#found.remove(link);
      else if (!found.isPolled) void this.#poll(found);
    }
  }

  /** A probe that still waits behind others, here or in the switch at either end, is not a miss. */
  async #poll(found: FoundLink): Promise<void> {
    const port = this.#find(found.link.src);
    const { seenAt } = found;
    found.isPolled = true;
    if (!port) this.supplier.tell('probe', found.link.src);
    const counts = await this.prober.poll(port, found.link.dst.dpid);
    found.isPolled = false;
    if (counts && found.seenAt === seenAt) found.misses++;
  }

  #find({ dpid, port }: SwitchPort): LivePort | undefined {
    return this.#switches.get(dpid)?.get(port);
  }

  #release(dpid: Dpid): void {
    this.#firstDue.delete(dpid);
    if (this.#switches.delete(dpid)) this.#found.release(dpid);
  }

  #update(
    { dpid, ports: described }: Datapath,
    numbers: Iterable<number>,
    inherited?: ReadonlyMap<number, LivePort['state']>,
  ): void {
    const ports = this.#switches.get(dpid);
    const fresh: LivePort[] = [];
    for (const number of numbers) {
      const [description, known] = [described.get(number), ports?.get(number)];
      if (!description || !isUp(description)) {
        if (known) this.#drop(known);
      } else if (!known && number > 0 && (number <= Port.MAX || number === Port.LOCAL)) {
        const at = { dpid, port: number };
        const state =
          number === Port.LOCAL || this.suppression.has(at)
            ? 'exempt'
            : (inherited?.get(number) ?? 'unsearched');
        // Not spread from `at`: V8 would make each a dictionary, five times the size.
        const port: LivePort = {
          dpid,
          port: number,
          mac: description.hw_addr,
          state,
          dueAt: 0,
          requestedAt: 0,
        };
        ports?.set(number, port);
        this.#firstDue.delete(dpid);
        if (state === 'exempt') this.supplier.setSearched(port, true);
        else if (state === 'unsearched') fresh.push(port);
      }
    }
    if (fresh.length > 0) void this.#search(dpid, fresh);
  }

  #drop(port: SwitchPort): void {
    this.#switches.get(port.dpid)?.delete(port.port);
    this.supplier.setSearched(port, false);
    this.cut(port);
    this.supplier.tell('port-gone', port);
  }

  #quarantine(at: SwitchPort): void {
    const port = this.#find(at);
    if (!port) return;
    port.state = 'unsearched';
    this.#schedule(port, QUARANTINE_MS);
  }

  #schedule(port: LivePort, delay: number): void {
    port.dueAt = this.context.now() + delay;
    this.#firstDue.delete(port.dpid);
  }

  async #search(dpid: Dpid, ports: readonly LivePort[]): Promise<void> {
    for (const port of ports) port.state = 'searching';
    const open = (): LivePort[] =>
      ports.filter((port) => port.state === 'searching' && this.#find(port) === port);
    for (let round = 0; round < SEARCH_ROUNDS && open().length > 0; round++) {
      const sent = await this.prober.send(dpid, open());
      if (this.context.scope.disposed) return;
      if (!sent) {
        for (const port of open()) this.#quarantine(port);
        return;
      }
      await new Promise<void>((resolve) => this.context.after(SEARCH_PAUSE_MS, resolve));
    }
    for (const port of open()) {
      port.state = 'edge';
      this.#schedule(port, FIRST_REFRESH_MS);
      this.supplier.setSearched(port, true);
    }
  }
}
