import type { Dpid, Flow } from '@caravan/sdk';
import { Matcher, SwitchedPacket } from '@caravan/sdk/openflow';
import { arrivals, type Network, orElse, type Passage, passageKey } from './network.ts';
import { POST_PRIORITY, postFor } from './post.ts';
import { Tables } from './tables.ts';

const MAX_WATCHED_PORTS = 256;

interface Post {
  readonly dpid: Dpid;
  readonly flow: Flow;
  readonly matcher: Matcher;
}

/** The switches' tables at one moment, and posts at every port where they might bring the packet. */
export class Survey {
  readonly #tables = new Map<Dpid, Promise<Tables | undefined>>();
  readonly #posts = new Map<string, Post>();
  /** Where, and with which headers, the packet cannot come in unreported. */
  readonly #watched = new Set<string>();

  constructor(private readonly network: Network) {}

  /** Undefined if the switch does not show them. */
  tables(dpid: Dpid): Promise<Tables | undefined> {
    const tables = this.#tables.get(dpid) ?? orElse(Tables.read(this.network, dpid), undefined);
    this.#tables.set(dpid, tables);
    return tables;
  }

  watches(arrival: Passage): boolean {
    return this.#watched.has(passageKey(arrival));
  }

  /** Whether a post sent this packet-in, in which case the switch has dealt with the packet itself. */
  isPostCopy({ dpid, port, frame }: Passage): boolean {
    const packet = new SwitchedPacket(frame, port);
    return [...this.#posts.values()].some((post) => post.dpid === dpid && post.matcher.matches(packet));
  }

  /** Watches these ports, and all that the flows lead to from them. */
  async watch(starts: readonly Passage[]): Promise<void> {
    let wave = starts;
    const visited = new Set<string>();
    const isNew = (at: Passage): boolean =>
      visited.size < MAX_WATCHED_PORTS &&
      !visited.has(passageKey(at)) &&
      Boolean(visited.add(passageKey(at)));
    while (wave.length > 0)
      wave = (await Promise.all(wave.filter(isNew).map((at) => this.#watchAt(at)))).flat();
  }

  async removePosts(): Promise<void> {
    const remove = ({ dpid, flow: { table_id, priority, match } }: Post): Promise<void> =>
      this.network.masters.write(dpid, {
        type: 'flow_mod',
        command: 'delete_strict',
        table_id,
        priority,
        match,
      });
    await Promise.all([...this.#posts.values()].map((post) => orElse(remove(post), undefined)));
    this.#posts.clear();
  }

  async #watchAt(at: Passage): Promise<Passage[]> {
    const tables = await this.tables(at.dpid);
    if (!tables) return [];
    const { flows, exits, toController } = tables.predict(at);
    const [first] = flows;
    const canShadow = (first?.priority ?? 0) < POST_PRIORITY;
    if (toController || (canShadow && (await this.#post(at, postFor(at, tables.datapath.version, first)))))
      this.#watched.add(passageKey(at));
    return exits.flatMap((exit) => arrivals(this.network, exit));
  }

  async #post(at: Passage, flow: Flow): Promise<boolean> {
    this.#posts.set(passageKey(at), { dpid: at.dpid, flow, matcher: new Matcher(flow.match) });
    const added = this.network.masters
      .write(at.dpid, { ...flow, type: 'flow_mod', command: 'add' })
      .then(() => true);
    const isThere = await orElse(added, false);
    if (!isThere) this.#posts.delete(passageKey(at));
    return isThere;
  }
}
