import type { Endpoint } from '@caravan/api';
import type { Clock } from '@caravan/kernel';
import {
  decode,
  encode,
  type Flow,
  type FlowStats,
  type Group,
  type Message,
  type MessageType,
  type MultipartKind,
  type OfVersion,
  type PortDescription,
  type SwitchDescription,
} from '@caravan/openflow';
import { type Dpid, parseDpid } from '@caravan/packet';
import { macOf } from '../addresses.ts';
import { mistake } from '../mistake.ts';
import { Agent } from './agent.ts';
import { Datapath } from './datapath.ts';
import { SwitchPort } from './port.ts';
import { Refusal } from './refusal.ts';
import { type Role, Session } from './session.ts';
import type { TableSpec } from './table-spec.ts';

export interface SwitchSpec {
  readonly name: string;
  /** By default its place in the network, from 1. */
  readonly dpid?: Dpid | bigint;
  readonly version?: OfVersion;
  readonly description?: Partial<SwitchDescription>;
  /** By default, eight tables without restrictions on 1.3, and one on 1.0. */
  readonly tables?: readonly TableSpec[];
  /** Messages and statistics that it answers with an error. */
  readonly unsupported?: readonly (MessageType | MultipartKind)[];
}

export interface SimulatedSwitch {
  readonly name: string;
  readonly dpid: Dpid;
  readonly version: OfVersion;
  /** Whether at least one controller is connected. */
  readonly connected: boolean;
  /** The newest that a role request has brought. */
  readonly generationId: bigint | undefined;
  controllers(): (Endpoint & { readonly connected: boolean; readonly role: Role })[];
  ports(): PortDescription[];
  flows(): FlowStats[];
  groups(): Group[];
  /** Adds a flow without any controller's knowledge, as an operator at the switch could. */
  addFlow(flow: Flow): void;
  /** Hears each message from a controller once it is carried out or refused. Returns a way to stop. */
  onMessage(listener: (message: Message) => void): () => void;
  /** Dials a controller besides those that it has, and dials again whenever the connection ends. */
  connect(controller: Endpoint): void;
  /** Leaves one controller, or all. The flows stay. */
  disconnect(controller?: Endpoint): void;
  /** Drops its connections and dials again. The flows stay. */
  reconnect(): void;
  /** Switches it off: its links go down and it forgets its flows, groups and meters. */
  stop(): void;
  start(): void;
  /** Takes a port and its cable away. */
  removePort(port: number): void;
}

/** What fits into the features reply of 1.0. */
const MAX_PORTS = 1300;

const isSame = (a: Endpoint, b: Endpoint): boolean => a.address === b.address && a.port === b.port;

export class Switch implements SimulatedSwitch {
  readonly name: string;
  readonly dpid: Dpid;
  readonly version: OfVersion;
  readonly #datapath: Datapath;
  readonly #agent: Agent;
  readonly #listeners = new Set<(message: Message) => void>();
  #lastPort = 0;

  constructor(
    spec: SwitchSpec,
    private readonly serial: number,
    clock: Clock,
  ) {
    this.name = spec.name;
    this.dpid = parseDpid(spec.dpid ?? BigInt(serial));
    this.version = spec.version ?? '1.3';
    const tables = spec.tables ?? Array.from({ length: this.version === '1.0' ? 1 : 8 }, (_, id) => ({ id }));
    if (!tables.some(({ id }) => id === 0))
      throw mistake(`The switch ${this.name} needs a table with the id 0, where packets start.`);
    const description = {
      mfr_desc: 'Caravan',
      hw_desc: 'Simulated switch',
      sw_desc: `Simulated OpenFlow ${this.version}`,
      serial_num: `SIM-${serial}`,
      dp_desc: `${this.name} (simulated)`,
      ...spec.description,
    };
    // A text that is too long fails here, and not in the middle of a handshake.
    encode({ version: this.version, type: 'multipart_reply', kind: 'desc', body: description });
    this.#datapath = new Datapath(this.version, clock, tables, (message) => {
      for (const session of this.#agent.sessions) session.notify(message);
    });
    this.#agent = new Agent(
      { dpid: this.dpid, description, unsupported: spec.unsupported ?? [] },
      this.#datapath,
    );
    this.#boot();
  }

  get connected(): boolean {
    return this.controllers().some(({ connected }) => connected);
  }

  get generationId(): bigint | undefined {
    return this.#agent.generationId;
  }

  controllers(): ReturnType<SimulatedSwitch['controllers']> {
    return [...this.#agent.sessions].map(({ controller: { address, port }, isEstablished, role }) => ({
      address,
      port,
      connected: isEstablished,
      role,
    }));
  }

  /** Whether it has nothing left to do to reach this controller. */
  isSettledWith(controller: Endpoint): boolean {
    return (
      !this.#datapath.running || this.controllers().every((it) => it.connected || !isSame(it, controller))
    );
  }

  ports(): PortDescription[] {
    return [...this.#datapath.ports.values()].map((port) => port.description);
  }

  flows(): FlowStats[] {
    const { flows } = this.#datapath;
    return flows.select().map((entry) => flows.stats(entry));
  }

  groups(): Group[] {
    return [...this.#datapath.groups.entries.values()].map(({ group }) => group);
  }

  addFlow(flow: Flow): void {
    const mod = decode(encode({ ...flow, type: 'flow_mod', version: this.version })) as Message<'flow_mod'>;
    try {
      this.#datapath.checkFlow(mod);
      this.#datapath.flows.add(mod);
    } catch (error) {
      throw error instanceof Refusal
        ? mistake(`The switch ${this.name} refuses the flow (${error.message}).`)
        : error;
    }
  }

  onMessage(listener: (message: Message) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  connect(controller: Endpoint): void {
    if (this.controllers().some((known) => isSame(known, controller))) return;
    const session = new Session(controller, this.version, (message, from) => {
      try {
        this.#agent.handle(message, from);
      } finally {
        for (const listener of this.#listeners) listener(message);
      }
    });
    this.#agent.sessions.add(session);
    if (this.#datapath.running) session.open();
  }

  disconnect(controller?: Endpoint): void {
    for (const session of this.#agent.sessions) {
      if (controller && !isSame(session.controller, controller)) continue;
      session.close();
      this.#agent.sessions.delete(session);
    }
  }

  reconnect(): void {
    if (this.#datapath.running) for (const session of this.#agent.sessions) session.open();
  }

  stop(): void {
    for (const session of this.#agent.sessions) session.close();
    const { flows, groups, meters } = this.#datapath;
    for (const state of [flows, groups.entries, meters.entries]) state.clear();
    this.#agent.generationId = undefined;
    this.#power(false);
  }

  start(): void {
    if (this.#datapath.running) return;
    this.#boot();
    this.#power(true);
    this.reconnect();
  }

  /** The port with this number, which is made if need be; by default a new one. */
  freePort(number = this.#lastPort + 1): SwitchPort {
    const { ports } = this.#datapath;
    const known = ports.get(number);
    if (known?.cable)
      throw mistake(`Port ${number} of ${this.name} is in use. Choose another, or give none.`);
    if (known) return known;
    if (!Number.isInteger(number) || number < 1 || number > 0xff00 || ports.size >= MAX_PORTS)
      throw mistake(
        `${this.name} cannot have port ${number}: it takes ${MAX_PORTS} ports, numbered 1 to 65280.`,
      );
    const mac = macOf(0x06, this.serial * 0x10000 + number);
    const port = new SwitchPort(this.#datapath, number, `${this.name}-eth${number}`, mac);
    ports.set(number, port);
    this.#lastPort = Math.max(this.#lastPort, number);
    this.#datapath.portChanged(port, 'add');
    return port;
  }

  removePort(number: number): void {
    const port = this.#datapath.ports.get(number);
    if (!port) throw mistake(`The switch ${this.name} has no port ${number}.`);
    port.cable?.unplug();
    this.#datapath.ports.delete(number);
    this.#datapath.portChanged(port, 'delete');
  }

  #boot(): void {
    for (const flow of this.#datapath.flows.builtIn()) this.addFlow(flow);
  }

  #power(running: boolean): void {
    this.#datapath.running = running;
    for (const port of this.#datapath.ports.values()) port.cable?.changed();
  }
}
