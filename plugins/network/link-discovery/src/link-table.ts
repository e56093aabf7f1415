import {
  CaravanError,
  type Dpid,
  type Link,
  type LinkEvent,
  type PortRole,
  parseDpid,
  parseInput,
  portKey,
  type SwitchPort,
} from '@caravan/sdk';

const MAX_LINKS = 100_000;
const NONE: readonly never[] = [];
const LINK_TYPES: readonly string[] = ['direct', 'multi-hop', 'tunnel'];

/** Whoever reported something; only its identity counts. */
type Supplier = object;
type Ends = Pick<Link, 'src' | 'dst'>;

interface Entry {
  link: Link;
  readonly suppliers: Set<Supplier>;
}

interface PortState {
  readonly at: SwitchPort;
  entries: readonly Entry[];
  searchedBy: readonly Supplier[];
  role: PortRole;
}

export const linkKey = ({ src, dst }: Ends): string => `${portKey(src)}>${portKey(dst)}`;

/** The links that suppliers report, and the role that follows for each port. */
export class LinkTable {
  readonly #entries = new Map<string, Entry>();
  readonly #ports = new Map<Dpid, Map<number, PortState>>();

  constructor(private readonly emit: (events: readonly LinkEvent[]) => void) {}

  all(): Link[] {
    return Array.from(this.#entries.values(), ({ link }) => link);
  }

  at(dpid: Dpid, port?: number): Link[] {
    const ports = this.#ports.get(dpid);
    const states = port === undefined ? [...(ports?.values() ?? [])] : [ports?.get(port)];
    return [...new Set(states.flatMap((state) => state?.entries ?? []))].map(({ link }) => link);
  }

  roleOf(dpid: Dpid, port: number): PortRole {
    return this.#ports.get(dpid)?.get(port)?.role ?? 'unknown';
  }

  edgePorts(dpid: Dpid): number[] {
    const edges: number[] = [];
    for (const { at, role } of this.#ports.get(dpid)?.values() ?? [])
      if (role === 'edge') edges.push(at.port);
    return edges.sort((a, b) => a - b);
  }

  add(supplier: Supplier, reported: Link): void {
    const link = checkedLink(reported);
    const known = this.#entries.get(linkKey(link));
    if (known) {
      known.suppliers.add(supplier);
      const previous = known.link;
      if (previous.type === link.type) return;
      known.link = link;
      this.emit([
        { type: 'link-removed', link: previous },
        { type: 'link-added', link },
      ]);
      return;
    }
    if (this.#entries.size >= MAX_LINKS) {
      throw new CaravanError('too-large', 'too-many-links', `There are already ${MAX_LINKS} links.`);
    }
    const entry = { link, suppliers: new Set([supplier]) };
    this.#entries.set(linkKey(link), entry);
    const roles = [link.src, link.dst].flatMap((at) =>
      this.#edit(at, (state) => {
        state.entries = withItem(state.entries, entry, true);
      }),
    );
    this.emit([{ type: 'link-added', link }, ...roles]);
  }

  remove(supplier: Supplier, { src, dst }: Ends): void {
    const key = linkKey({ src: checkedPort(src), dst: checkedPort(dst) });
    const entry = this.#entries.get(key);
    if (!entry?.suppliers.delete(supplier) || entry.suppliers.size > 0) return;
    this.#entries.delete(key);
    const { link } = entry;
    const roles = [link.src, link.dst].flatMap((at) =>
      this.#edit(at, (state) => {
        state.entries = withItem(state.entries, entry, false);
      }),
    );
    this.emit([{ type: 'link-removed', link }, ...roles]);
  }

  setSearched(supplier: Supplier, at: SwitchPort, searched: boolean): void {
    this.emit(
      this.#edit(checkedPort(at), (state) => {
        state.searchedBy = withItem(state.searchedBy, supplier, searched);
      }),
    );
  }

  forget(supplier: Supplier): void {
    // Searches go first, or a port would pass for an edge between losing its link and its search.
    for (const ports of this.#ports.values()) {
      for (const { at, searchedBy } of ports.values()) {
        if (searchedBy.includes(supplier)) this.setSearched(supplier, at, false);
      }
    }
    for (const { link, suppliers } of this.#entries.values()) {
      if (suppliers.has(supplier)) this.remove(supplier, link);
    }
  }

  #edit(at: SwitchPort, change: (state: PortState) => void): LinkEvent[] {
    const ports = this.#ports.get(at.dpid) ?? new Map<number, PortState>();
    const state = ports.get(at.port) ?? { at, entries: NONE, searchedBy: NONE, role: 'unknown' };
    const before = state.role;
    change(state);
    if (state.entries.length > 0) state.role = 'infrastructure';
    else state.role = state.searchedBy.length > 0 ? 'edge' : 'unknown';

    if (state.role === 'unknown') ports.delete(at.port);
    else ports.set(at.port, state);
    if (ports.size === 0) this.#ports.delete(at.dpid);
    else this.#ports.set(at.dpid, ports);
    return state.role === before
      ? []
      : [{ type: 'port-role', at: state.at, role: state.role, previous: before }];
  }
}

/** Every port holds two such lists, and `concat` makes one without room to spare. */
function withItem<Item>(items: readonly Item[], item: Item, isPresent: boolean): readonly Item[] {
  const others = items.filter((other) => other !== item);
  return isPresent ? others.concat([item]) : others;
}

const badLink = (message: string): CaravanError => new CaravanError('invalid', 'bad-link', message);

function checkedPort({ dpid, port }: SwitchPort): SwitchPort {
  if (!Number.isInteger(port) || port < 1 || port > 0xfffffffe) throw badLink(`${port} is no port number.`);
  return Object.freeze({ dpid: parseInput(parseDpid, dpid), port });
}

function checkedLink(link: Link): Link {
  const [src, dst] = [checkedPort(link.src), checkedPort(link.dst)];
  if (!LINK_TYPES.includes(link.type)) throw badLink(`A link's type is one of ${LINK_TYPES.join(', ')}.`);
  if (portKey(src) === portKey(dst)) throw badLink('A link needs two different ports.');
  return Object.freeze({ src, dst, type: link.type });
}
