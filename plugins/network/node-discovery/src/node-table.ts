import {
  type Dpid,
  type IpAddress,
  type Mac,
  MultiMap,
  type NetworkNode,
  type NodeEvent,
  type NodeFilter,
  portKey,
  type SwitchPort,
  samePort,
} from '@caravan/sdk';

/** How many removed nodes are remembered, and for how long, to tell a move from an arrival. */
const MAX_DEPARTED = 4096;
const DEPARTED_MS = 300_000;
/** About a millisecond's work. */
const SWEEP_STEP = 2000;
const FILTER_FIELDS = ['ip', 'vid', 'mac', 'dpid', 'port'] as const;

/** The id of the component that reported a node, on whichever member of a team. */
type Supplier = string;

export interface AgedReport {
  readonly supplier: Supplier;
  readonly node: NetworkNode;
  readonly lifetime: number;
  /** How much of the lifetime has passed. */
  readonly age: number;
}

interface Report {
  readonly supplier: Supplier;
  readonly lifetime: number;
  expiresAt: number;
}

interface Entry {
  node: NetworkNode;
  reports: readonly Report[];
}

export interface TableOptions {
  now(): number;
  limits(): { readonly total: number; readonly perPort: number };
  emit(events: readonly NodeEvent[]): void;
}

const keyOf = (ip: IpAddress, vid: number): string => `${vid}/${ip}`;

/** The nodes by address and VLAN, with what each supplier has said of them. */
export class NodeTable {
  readonly #entries = new Map<string, Entry>();
  readonly #byMac = new MultiMap<Mac, Entry>();
  readonly #bySwitch = new MultiMap<Dpid, Entry>();
  readonly #byPort = new MultiMap<string, Entry>();
  readonly #departed = new Map<string, { readonly node: NetworkNode; readonly at: number }>();
  #sweep: Iterator<Entry> | undefined;

  constructor(private readonly options: TableOptions) {}

  get size(): number {
    return this.#entries.size;
  }

  find(ip: IpAddress, vid: number): NetworkNode | undefined {
    return this.#entries.get(keyOf(ip, vid))?.node;
  }

  list(filter: NodeFilter): NetworkNode[] {
    const given = FILTER_FIELDS.filter((field) => filter[field] !== undefined);
    return Array.from(this.#candidates(filter), ({ node }) => node).filter((node) =>
      given.every((field) => node[field] === filter[field]),
    );
  }

  /** False if there is no room. */
  report(supplier: Supplier, node: NetworkNode, lifetime: number, age = 0): boolean {
    const key = keyOf(node.ip, node.vid);
    const known = this.#entries.get(key);
    const { total, perPort } = this.options.limits();
    const arrives = !known || !samePort(known.node, node);
    if ((!known && this.size >= total) || (arrives && this.#byPort.count(portKey(node)) >= perPort))
      return false;

    const events: NodeEvent[] = [];
    const entry = known ?? this.#add(key, node, events);
    // What others said of the address is void once another host has it.
    const others =
      entry.node.mac === node.mac ? entry.reports.filter((other) => other.supplier !== supplier) : [];
    // Unlike a spread, `concat` leaves no spare room in the list.
    entry.reports = others.concat({ supplier, lifetime, expiresAt: this.options.now() + lifetime - age });
    if (arrives || entry.node.mac !== node.mac) {
      if (known) events.push(this.#replace(entry, node));
      for (const sibling of this.#byMac.get(node.mac)) {
        if (sibling.node.vid !== node.vid || samePort(sibling.node, node)) continue;
        events.push(
          this.#replace(sibling, Object.freeze({ ...sibling.node, dpid: node.dpid, port: node.port })),
        );
      }
    }
    this.options.emit(events);
    return true;
  }

  /** The reports that will run out. */
  *passingReports(): Generator<AgedReport> {
    const now = this.options.now();
    for (const { node, reports } of this.#entries.values()) {
      for (const { supplier, lifetime, expiresAt } of reports)
        if (lifetime < Infinity) yield { supplier, node, lifetime, age: now - (expiresAt - lifetime) };
    }
  }

  /** Takes an earlier report, unless the table has later word of the address or of its MAC. */
  recall({ supplier, node, lifetime, age }: AgedReport): void {
    const madeAt = this.options.now() - age;
    const known = this.#entries.get(keyOf(node.ip, node.vid));
    const related = this.#byMac.get(node.mac).filter((entry) => entry.node.vid === node.vid);
    const overrules = (entry: Entry): boolean => {
      const agrees = entry.node.mac === node.mac && samePort(entry.node, node);
      const rivals = entry.reports.filter(
        (other) => !agrees || (entry === known && other.supplier === supplier),
      );
      return rivals.some(
        (other) => other.lifetime === Infinity || other.expiresAt - other.lifetime >= madeAt,
      );
    };
    if (![...related, ...(known ? [known] : [])].some(overrules)) this.report(supplier, node, lifetime, age);
  }

  refresh(mac: Mac, vid: number): void {
    const now = this.options.now();
    for (const { node, reports } of this.#byMac.get(mac)) {
      if (node.vid === vid) for (const report of reports) report.expiresAt = now + report.lifetime;
    }
  }

  withdraw(supplier: Supplier, ip: IpAddress, vid: number): void {
    const entry = this.#entries.get(keyOf(ip, vid));
    if (entry) this.#endReports([entry], (report) => report.supplier === supplier);
  }

  forget(supplier: Supplier): void {
    this.#endReports(this.#entries.values(), (report) => report.supplier === supplier);
  }

  /** Looks at the next few nodes for reports that have run out. False once it has been through all. */
  expireSome(): boolean {
    const now = this.options.now();
    this.#sweep ??= this.#entries.values();
    const some: Entry[] = [];
    while (this.#sweep && some.length < SWEEP_STEP) {
      const next = this.#sweep.next();
      if (next.done) this.#sweep = undefined;
      else some.push(next.value);
    }
    this.#endReports(some, ({ expiresAt }) => expiresAt <= now);
    return this.#sweep !== undefined;
  }

  /** @param mayHaveMoved false if the nodes were never really there */
  clearPort(at: SwitchPort, mayHaveMoved: boolean): void {
    const entries = this.#byPort.get(portKey(at));
    if (mayHaveMoved) for (const { node } of entries) this.#remember(node);
    this.#endReports(entries, () => true);
  }

  #candidates({ ip, vid, mac, dpid, port }: NodeFilter): Iterable<Entry> {
    if (ip !== undefined && vid !== undefined) {
      const entry = this.#entries.get(keyOf(ip, vid));
      return entry ? [entry] : [];
    }
    if (mac !== undefined) return this.#byMac.get(mac);
    if (dpid === undefined) return this.#entries.values();
    return port === undefined ? this.#bySwitch.get(dpid) : this.#byPort.get(portKey({ dpid, port }));
  }

  #add(key: string, node: NetworkNode, events: NodeEvent[]): Entry {
    const entry = { node, reports: [] };
    this.#entries.set(key, entry);
    this.#index(entry, 'add');
    events.push({ type: 'node-added', node });
    const departed = this.#departed.get(key);
    this.#departed.delete(key);
    if (departed && this.options.now() - departed.at < DEPARTED_MS && !samePort(departed.node, node)) {
      events.push({ type: 'node-moved', node, previous: departed.node });
    }
    return entry;
  }

  #replace(entry: Entry, node: NetworkNode): NodeEvent {
    const previous = entry.node;
    this.#index(entry, 'delete');
    entry.node = node;
    this.#index(entry, 'add');
    return { type: samePort(previous, node) ? 'node-changed' : 'node-moved', node, previous };
  }

  #endReports(entries: Iterable<Entry>, hasEnded: (report: Report) => boolean): void {
    const events: NodeEvent[] = [];
    for (const entry of entries) {
      if (!entry.reports.some(hasEnded)) continue;
      entry.reports = entry.reports.filter((report) => !hasEnded(report));
      if (entry.reports.length > 0) continue;
      const { node } = entry;
      this.#entries.delete(keyOf(node.ip, node.vid));
      this.#index(entry, 'delete');
      events.push({ type: 'node-removed', node });
    }
    this.options.emit(events);
  }

  #remember(node: NetworkNode): void {
    if (this.#departed.size >= MAX_DEPARTED)
      this.#departed.delete(this.#departed.keys().next().value as string);
    this.#departed.set(keyOf(node.ip, node.vid), { node, at: this.options.now() });
  }

  #index(entry: Entry, change: 'add' | 'delete'): void {
    const { node } = entry;
    this.#byMac[change](node.mac, entry);
    this.#bySwitch[change](node.dpid, entry);
    this.#byPort[change](portKey(node), entry);
  }
}
