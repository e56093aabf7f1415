import { type Dpid, type Link, MultiMap, portKey, type SwitchPort } from '@caravan/sdk';
import { linkKey } from './link-table.ts';
import type { SharedLinks } from './shared-links.ts';

export interface FoundLink {
  readonly link: Link;
  seenAt: number;
  /** Probes that went unanswered since it was due. */
  misses: number;
  /** Whether a probe for it is waiting to be sent. */
  isPolled: boolean;
}

/** The links that probes have proved. Other suppliers' links are not here, and are not aged. */
export class FoundLinks {
  readonly #links = new Map<string, FoundLink>();
  readonly #byPort = new MultiMap<string, FoundLink>();

  /** @param onBare hears of a port that has lost its last link */
  constructor(
    private readonly supplier: SharedLinks,
    private readonly onBare: (at: SwitchPort) => void,
  ) {}

  all(): Iterable<FoundLink> {
    return this.#links.values();
  }

  at(port: SwitchPort): Link[] {
    return this.#byPort.get(portKey(port)).map(({ link }) => link);
  }

  has(link: Pick<Link, 'src' | 'dst'>): boolean {
    return this.#links.has(linkKey(link));
  }

  /** Takes a probe's word for a link. True if the link is new. */
  confirm(link: Link, now: number): boolean {
    const known = this.#links.get(linkKey(link));
    if (known?.link.type === link.type) {
      known.seenAt = now;
      known.misses = 0;
      return false;
    }
    // The broadcast probe crosses a cable too, and a switch that is not yet under control passes it on.
    const neighbours = [...this.at(link.src), ...this.at(link.dst)];
    if (link.type !== 'direct' && neighbours.some(({ type }) => type === 'direct')) return false;

    this.supplier.add(link);
    const found = { link, seenAt: now, misses: 0, isPolled: false };
    this.#links.set(linkKey(link), found);
    for (const end of [link.src, link.dst]) {
      if (known) this.#byPort.delete(portKey(end), known);
      this.#byPort.add(portKey(end), found);
    }
    if (link.type === 'direct') {
      for (const other of neighbours)
        if (other.type !== 'direct' && other !== known?.link) this.remove(other);
    }
    return true;
  }

  /** Stops watching the links that end at a switch, and leaves them in the table for its next master. */
  release(dpid: Dpid): void {
    for (const link of this.supplier.factsOf(dpid).links) {
      const found = this.#links.get(linkKey(link));
      this.#links.delete(linkKey(link));
      if (found) for (const end of [link.src, link.dst]) this.#byPort.delete(portKey(end), found);
    }
  }

  remove(link: Link): void {
    const found = this.#links.get(linkKey(link));
    if (!found) return;
    this.#links.delete(linkKey(link));
    this.supplier.remove(link);
    for (const end of [link.src, link.dst]) {
      this.#byPort.delete(portKey(end), found);
      if (this.#byPort.count(portKey(end)) === 0) this.onBare(end);
    }
  }
}
