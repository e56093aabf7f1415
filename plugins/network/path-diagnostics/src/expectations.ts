import {
  CaravanError,
  type Dpid,
  type Forwarding,
  type Frame,
  type Hop,
  type NetworkNode,
  type Nodes,
  Port,
  type Topology,
} from '@caravan/sdk';

type End = 'src' | 'dst';

/** Where the controller believes that hosts are, and how packets should travel between them. */
export class Expectations {
  constructor(
    private readonly nodes: Nodes,
    private readonly topology: Topology,
    private readonly forwarding: () => Forwarding | undefined,
  ) {}

  findHost({ ethernet, vlans, ipv4, ipv6 }: Frame, end: End): NetworkNode | undefined {
    const vid = vlans[0]?.vid ?? 0;
    const ip = (ipv4 ?? ipv6)?.[end];
    return (ip && this.nodes.find(ip, vid)) || (ethernet && this.nodes.list({ mac: ethernet[end], vid })[0]);
  }

  host(frame: Frame, end: End): NetworkNode {
    const host = this.findHost(frame, end);
    if (host) return host;
    const which = `${end === 'src' ? 'source' : 'destination'} ${(frame.ipv4 ?? frame.ipv6)?.[end]}`;
    const message = `The packet's ${which} is not a known host. Let it send something, such as a ping.`;
    throw new CaravanError('not-found', 'host-unknown', message);
  }

  findPath(frame: Frame, from?: Dpid): readonly Hop[] | undefined {
    const [source, target] = [this.findHost(frame, 'src'), this.findHost(frame, 'dst')];
    if (!target) return undefined;
    const whole =
      source && (this.forwarding()?.hopsOf(frame) ?? this.#shortest(source.dpid, source.port, target));
    if (from === undefined) return whole;
    const index = whole?.findIndex(({ dpid }) => dpid === from) ?? -1;
    return index >= 0 ? whole?.slice(index) : this.#shortest(from, Port.ANY, target);
  }

  path(frame: Frame, from?: Dpid): readonly Hop[] {
    const start = from ?? this.host(frame, 'src').dpid;
    const target = this.host(frame, 'dst');
    const hops = this.findPath(frame, from);
    if (hops) return hops;
    throw new CaravanError('not-found', 'no-path', `No known links lead from ${start} to ${target.dpid}.`);
  }

  #shortest(dpid: Dpid, port: number, target: NetworkNode): Hop[] | undefined {
    const links = this.topology.path(dpid, target.dpid)?.links;
    if (!links) return undefined;
    return [{ dpid, port }, ...links.map(({ dst }) => dst)].map((entry, index) => ({
      dpid: entry.dpid,
      inPort: entry.port,
      outPort: links[index]?.src.port ?? target.port,
    }));
  }
}
