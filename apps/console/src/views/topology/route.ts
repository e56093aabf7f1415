import type { Rest } from '@caravan/sdk/view';
import { path } from '../../core/rest.ts';
import { cableId, endsOf, type Host, type LinkJson } from './network.ts';

export interface Hop {
  readonly dpid: string;
  readonly in_port: number;
  readonly out_port?: number;
  readonly handled_by?: string;
  readonly flows?: readonly { readonly table_id: number; readonly priority: number; readonly app?: string }[];
}

/** A trace has an outcome; a path that was only worked out has none. */
export interface Route {
  readonly hops: readonly Hop[];
  readonly outcome?: string;
  readonly explanation?: string;
}

export async function cheapestPath(rest: Rest, from: Host, to: Host): Promise<Route> {
  const query = { src_dpid: from.dpid, dst_dpid: to.dpid };
  const links =
    from.dpid === to.dpid
      ? []
      : (await rest.get<{ path: { links: LinkJson[] } }>('/net/paths/forward', { query })).path.links;
  const entries = [from, ...links.map((link) => endsOf(link)[1])];
  return {
    hops: entries.map(({ dpid, port }, index) => ({
      dpid,
      in_port: port,
      out_port: links[index]?.src_port ?? to.port,
    })),
  };
}

/** Sends an echo request through the real flow tables. */
export async function trace(rest: Rest, from: Host, to: Host): Promise<Route> {
  const sameFamily = (source: string): string | undefined =>
    to.ips.find((ip) => ip.includes(':') === source.includes(':'));
  const source = from.ips.find(sameFamily);
  if (!source) throw new Error('One host has only IPv4 addresses and the other only IPv6.');
  const target = sameFamily(source);
  const layers = source.includes(':')
    ? { ipv6: { ipv6_src: source, ipv6_dst: target } }
    : { ip: { ipv4_src: source, ipv4_dst: target } };
  const eth = { eth_src: from.mac, eth_dst: to.mac, vlan_vid: from.vid || undefined };
  const { packet } = await rest.post<{ packet: { uid: string } }>('/diag/packets', {
    packet: { type: 'ICMP', eth, ...layers },
  });
  try {
    return (await rest.post<{ trace: Route }>(path`/diag/packets/${packet.uid}/action`)).trace;
  } finally {
    await rest.delete(path`/diag/packets/${packet.uid}`);
  }
}

export const arrived = ({ outcome = 'delivered' }: Route): boolean => outcome === 'delivered';

/** The switches and cables that it passes. */
export function idsOn({ hops }: Route): string[] {
  return hops.flatMap(({ dpid, out_port }, index) => {
    const next = hops[index + 1];
    return next && out_port !== undefined
      ? [dpid, cableId({ dpid, port: out_port }, { dpid: next.dpid, port: next.in_port })]
      : [dpid];
  });
}
