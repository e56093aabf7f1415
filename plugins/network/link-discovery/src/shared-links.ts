import type { Channel, Dpid, Link, LinkSupplier, Links, SwitchPort } from '@caravan/sdk';
import { linkKey } from './link-table.ts';

/** What a switch's master has found out: the links that end there, and the ports that have none. */
export interface SwitchFacts {
  readonly dpid: Dpid;
  readonly links: readonly Link[];
  readonly searched: readonly number[];
}

export type LinkNews =
  | ({ readonly type: 'switch' } & SwitchFacts)
  | { readonly type: 'port-gone' | 'probe'; readonly at: SwitchPort }
  | { readonly type: 'suppression' };

interface Held {
  readonly links: Map<string, Link>;
  readonly searched: Set<number>;
}

/**
 * The findings about every switch, this member's and the others'. They belong to the switch and not to a member,
 * so they outlast a change of master.
 */
export class SharedLinks {
  readonly #switches = new Map<Dpid, Held>();
  readonly #changed = new Set<Dpid>();

  constructor(
    private readonly supplier: LinkSupplier,
    private readonly table: Links,
    private readonly channel: Channel<LinkNews>,
  ) {}

  dpids(): Dpid[] {
    return [...this.#switches.keys()];
  }

  factsOf(dpid: Dpid): SwitchFacts {
    const held = this.#switches.get(dpid);
    return { dpid, links: [...(held?.links.values() ?? [])], searched: [...(held?.searched ?? [])] };
  }

  add(link: Link): void {
    this.#add(link);
    this.publish(link.dst.dpid);
  }

  remove(link: Link): void {
    this.#remove(link);
    this.publish(link.dst.dpid);
  }

  setSearched(at: SwitchPort, searched: boolean): void {
    this.#setSearched(at, searched);
    this.publish(at.dpid);
  }

  tell(type: 'port-gone' | 'probe', { dpid, port }: SwitchPort): void {
    this.channel.send({ type, at: { dpid, port } });
  }

  /** Tells the others, once for all changes of this turn. */
  publish(dpid: Dpid): void {
    if (!this.channel.isHeard) return;
    if (this.#changed.size === 0) {
      queueMicrotask(() => {
        for (const each of this.#changed) this.channel.send({ type: 'switch', ...this.factsOf(each) });
        this.#changed.clear();
      });
    }
    this.#changed.add(dpid);
  }

  /** Does not wait for the masters of the far ends to notice. */
  cut({ dpid, port }: SwitchPort): void {
    for (const link of this.table.at(dpid, port)) this.#remove(link);
  }

  /** Takes another member's word. The order keeps a port from passing for an edge in between. */
  replace({ dpid, links, searched }: SwitchFacts): void {
    const before = this.factsOf(dpid);
    const [keys, ports] = [new Set(links.map(linkKey)), new Set(searched)];
    for (const link of links) this.#add(link);
    for (const port of before.searched) if (!ports.has(port)) this.#setSearched({ dpid, port }, false);
    for (const link of before.links) if (!keys.has(linkKey(link))) this.#remove(link);
    for (const port of searched) this.#setSearched({ dpid, port }, true);
  }

  #add(link: Link): void {
    this.supplier.add(link);
    this.#edit(link.dst.dpid, ({ links }) => links.set(linkKey(link), link));
  }

  #remove(link: Link): void {
    this.#edit(link.dst.dpid, ({ links }) => links.delete(linkKey(link)));
    this.supplier.remove(link);
  }

  #setSearched(at: SwitchPort, isSearched: boolean): void {
    this.#edit(at.dpid, ({ searched }) => (isSearched ? searched.add(at.port) : searched.delete(at.port)));
    this.supplier.setSearched(at, isSearched);
  }

  #edit(dpid: Dpid, change: (held: Held) => unknown): void {
    const held = this.#switches.get(dpid) ?? { links: new Map(), searched: new Set() };
    change(held);
    if (held.links.size + held.searched.size === 0) this.#switches.delete(dpid);
    else this.#switches.set(dpid, held);
  }
}
