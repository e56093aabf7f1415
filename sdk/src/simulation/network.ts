import { setTimeout as sleep } from 'node:timers/promises';
import type { Endpoint } from '@caravan/api';
import type { Clock } from '@caravan/kernel';
import { CaravanError } from '@caravan/kernel/model';
import { Action, type OfVersion, Port } from '@caravan/openflow';
import type { Dpid } from '@caravan/packet';
import { Cable, Transit } from './cable.ts';
import { Host } from './host.ts';
import { mistake } from './mistake.ts';
import type { HostSpec, LinkSpec, NetworkPlan, SimulatedHost, SimulatedLink } from './model.ts';
import { type Storm, StormGuard } from './storm-guard.ts';
import { type SimulatedSwitch, Switch, type SwitchSpec } from './switch/switch.ts';
import { realClock } from './time.ts';

export interface SimulationOptions {
  /** For the switches that name none; `mixed` takes turns. Default: 1.3. */
  readonly version?: OfVersion | 'mixed';
  /** For flow time-outs, durations and meters. Default: real time. */
  readonly clock?: Clock;
  /** How often a second the same frame may enter the same port. Default: 32. */
  readonly stormLimit?: number;
  readonly onStorm?: (storm: Storm) => void;
}

/** Few enough for any listening socket's backlog. */
const DIALS_AT_ONCE = 100;
const POLL_MS = 2;

/** Switches that speak OpenFlow over TCP, with the links and hosts between them. */
export class SimulatedNetwork implements AsyncDisposable {
  readonly #nodes = new Map<string, Switch>();
  readonly #switches = new Map<Dpid, Switch>();
  readonly #hosts = new Map<string, Host>();
  readonly #links: SimulatedLink[] = [];
  readonly #transit: Transit;

  constructor(
    plan: NetworkPlan = {},
    private readonly options: SimulationOptions = {},
  ) {
    this.#transit = new Transit(new StormGuard(options.stormLimit ?? 32, options.onStorm));
    for (const spec of plan.switches ?? []) this.addSwitch(spec);
    for (const name of plan.bridges ?? []) this.addBridge(name);
    for (const spec of plan.hosts ?? []) this.addHost(spec);
    for (const spec of plan.links ?? []) this.addLink(spec);
  }

  /** Without the bridges. */
  get switches(): SimulatedSwitch[] {
    return [...this.#switches.values()];
  }

  get hosts(): SimulatedHost[] {
    return [...this.#hosts.values()];
  }

  get links(): readonly SimulatedLink[] {
    return this.#links;
  }

  /** The first 1,000 frames that had to be ended because they went round and round. */
  get storms(): readonly Storm[] {
    return this.#transit.guard.storms;
  }

  /** By name or dpid. */
  switch(name: string): SimulatedSwitch {
    return this.#node(name);
  }

  host(name: string): SimulatedHost {
    const host = this.#hosts.get(name);
    if (!host) throw mistake(`The network has no host named ${name}.`);
    return host;
  }

  /** The first link between two switches, in either direction. */
  link(a: string, b: string): SimulatedLink {
    const link = this.#links.find(
      ({ from, to }) => (from.switch === a && to.switch === b) || (from.switch === b && to.switch === a),
    );
    if (!link) throw mistake(`The network has no link between ${a} and ${b}.`);
    return link;
  }

  /** It has no controller until it, or the network, is told to `connect`. */
  addSwitch(spec: SwitchSpec): SimulatedSwitch {
    const { version } = this.options;
    const usual = version === 'mixed' ? (this.#switches.size % 2 ? '1.0' : '1.3') : version;
    const added = this.#make({ ...spec, version: spec.version ?? usual });
    const rival = this.#switches.get(added.dpid);
    if (rival)
      throw mistake(`The switches ${rival.name} and ${added.name} both have the dpid ${added.dpid}.`);
    this.#nodes.set(added.name, added);
    this.#switches.set(added.dpid, added);
    return added;
  }

  addBridge(name: string): void {
    const tables = [{ id: 0, flows: [{ actions: [Action.output(Port.NORMAL)] }] }];
    this.#nodes.set(name, this.#make({ name, dpid: 0n, tables }));
  }

  addHost(spec: HostSpec): SimulatedHost {
    if (this.#hosts.has(spec.name)) throw mistake(`There is already a host named ${spec.name}.`);
    const host = new Host(spec, this.#hosts.size + 1, this.#transit, this.#node);
    this.#hosts.set(spec.name, host);
    return host;
  }

  addLink(spec: LinkSpec): SimulatedLink {
    const [a, b] = [this.#node(spec.from), this.#node(spec.to)];
    const [aPort, bPort] = [a.freePort(spec.fromPort), b.freePort(spec.toPort)];
    const cable = new Cable(this.#transit, [aPort, bPort], true);
    const link: SimulatedLink = {
      from: { switch: a.name, dpid: a.dpid, port: aPort.number },
      to: { switch: b.name, dpid: b.dpid, port: bPort.number },
      get isUp() {
        return aPort.cable === cable && cable.hasCarrier;
      },
      cut: () => cable.set('cut'),
      mend: () => cable.set('whole'),
      silence(sender) {
        if (sender === undefined) cable.set('silent');
        else if (sender === a.name || sender === b.name)
          cable.set('silent', sender === a.name ? bPort : aPort);
        else throw mistake(`This link joins ${a.name} and ${b.name}, not ${sender}.`);
      },
    };
    this.#links.push(link);
    return link;
  }

  /**
   * Gives every switch one more controller. Resolves once that has asked each for its features; it may need
   * a moment more to finish its handshakes.
   */
  async connect(controller: Endpoint, { timeout = 30_000 } = {}): Promise<void> {
    const deadline = performance.now() + timeout;
    const waiting = [...this.#switches.values()];
    let dialling: Switch[] = [];
    while (waiting.length + dialling.length > 0) {
      if (performance.now() > deadline) {
        const missing = `${waiting.length + dialling.length} of ${this.#switches.size} switches`;
        const where = `${controller.address}:${controller.port}`;
        const message = `${missing} got no answer from ${where} in ${timeout} ms. Is a controller listening there?`;
        throw new CaravanError('unavailable', 'no-controller', message);
      }
      const next = waiting.splice(0, DIALS_AT_ONCE - dialling.length);
      for (const each of next) each.connect(controller);
      await sleep(POLL_MS);
      dialling = [...dialling, ...next].filter((each) => !each.isSettledWith(controller));
    }
  }

  /** Pings from each host to each other one in its VLAN. Gives the pairs that failed, such as `h1 -> h2`. */
  async pingAll(options?: { readonly timeout?: number }): Promise<string[]> {
    const { hosts } = this;
    const failed: string[] = [];
    for (const from of hosts) {
      const targets = hosts.filter((to) => to !== from && to.vlan === from.vlan);
      const answers = await Promise.all(targets.map((to) => from.ping(to, options)));
      failed.push(...targets.filter((_, index) => !answers[index]).map((to) => `${from.name} -> ${to.name}`));
    }
    return failed;
  }

  /** Ends every connection and timer. */
  close(): void {
    for (const node of this.#nodes.values()) node.disconnect();
    for (const node of this.#nodes.values()) node.stop();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }

  readonly #node = (name: string): Switch => {
    const node = this.#nodes.get(name) ?? this.#switches.get(name);
    if (!node) throw mistake(`The network has no switch named ${name}.`);
    return node;
  };

  #make(spec: SwitchSpec): Switch {
    if (this.#nodes.has(spec.name)) throw mistake(`There is already a switch named ${spec.name}.`);
    return new Switch(spec, this.#nodes.size + 1, this.options.clock ?? realClock);
  }
}
