import type { Switch } from '../network/switches.ts';

export interface End {
  readonly dpid: string;
  readonly port: number;
}

export interface LinkJson {
  readonly src_dpid: string;
  readonly src_port: number;
  readonly dst_dpid: string;
  readonly dst_port: number;
  readonly info?: { readonly link_type: string };
}

export interface NodeJson extends End {
  readonly ip: string;
  readonly mac: string;
  readonly vid: number;
}

/** Both directions of a link. `down` is one that has gone while the view was open. */
export interface Cable {
  readonly id: string;
  readonly ends: readonly [End, End];
  readonly type: string;
  readonly state: 'up' | 'one-way' | 'down';
}

/** All addresses of one MAC in one VLAN, IPv4 first. */
export interface Host extends End {
  readonly id: string;
  readonly name: string;
  readonly mac: string;
  readonly vid: number;
  readonly ips: readonly string[];
}

export interface Network {
  readonly switches: ReadonlyMap<string, Switch>;
  readonly cables: ReadonlyMap<string, Cable>;
  readonly hosts: ReadonlyMap<string, Host>;
}

const endId = ({ dpid, port }: End): string => `${dpid}/${port}`;
export const cableId = (a: End, b: End): string => [endId(a), endId(b)].sort().join('-');
export const endsOf = (link: LinkJson): [End, End] => [
  { dpid: link.src_dpid, port: link.src_port },
  { dpid: link.dst_dpid, port: link.dst_port },
];

function cablesOf(links: readonly LinkJson[], before: Iterable<Cable>): Cable[] {
  const cables = new Map<string, Cable>();
  for (const link of links) {
    const ends = endsOf(link).sort((a, b) => (endId(a) < endId(b) ? -1 : 1));
    const id = cableId(...ends);
    cables.set(id, {
      id,
      ends,
      type: link.info?.link_type ?? 'direct',
      state: cables.has(id) ? 'up' : 'one-way',
    });
  }
  // A cable whose port now leads elsewhere was moved, and is not down.
  const taken = new Set(
    [...cables.values()].filter(({ type }) => type === 'direct').flatMap(({ ends }) => ends.map(endId)),
  );
  const lost = [...before].filter(
    ({ id, ends }) => !cables.has(id) && !ends.some((end) => taken.has(endId(end))),
  );
  return [...cables.values(), ...lost.map((cable): Cable => ({ ...cable, state: 'down' }))];
}

function hostsOf(nodes: readonly NodeJson[]): Map<string, Host> {
  const hosts = new Map<string, Host>();
  const ipv4First = nodes.toSorted((a, b) => Number(a.ip.includes(':')) - Number(b.ip.includes(':')));
  for (const { ip, mac, vid, dpid, port } of ipv4First) {
    const id = vid ? `${mac}/${vid}` : mac;
    const ips = [...(hosts.get(id)?.ips ?? []), ip];
    hosts.set(id, { id, name: ips[0] ?? ip, mac, vid, dpid, port, ips });
  }
  return hosts;
}

export function buildNetwork(
  datapaths: readonly Switch[],
  links: readonly LinkJson[],
  nodes: readonly NodeJson[],
  before?: Network,
): Network {
  const switches = new Map(datapaths.map((each) => [each.dpid, each]));
  const known = ({ dpid }: End): boolean => switches.has(dpid);
  const cables = cablesOf(links, before?.cables.values() ?? []).filter(({ ends }) => ends.every(known));
  return {
    switches,
    cables: new Map(cables.map((each) => [each.id, each])),
    hosts: hostsOf(nodes.filter(known)),
  };
}

export function hostsBySwitch({ hosts }: Network): Map<string, Host[]> {
  const found = new Map<string, Host[]>();
  for (const host of [...hosts.values()].sort((a, b) => a.port - b.port || a.id.localeCompare(b.id)))
    (found.get(host.dpid) ?? found.set(host.dpid, []).get(host.dpid))?.push(host);
  return found;
}

export function neighboursOf({ switches, cables }: Network): Map<string, string[]> {
  const neighbours = new Map([...switches.keys()].sort().map((dpid): [string, string[]] => [dpid, []]));
  for (const {
    ends: [a, b],
  } of [...cables.values()].sort((x, y) => (x.id < y.id ? -1 : 1))) {
    if (a.dpid === b.dpid) continue;
    neighbours.get(a.dpid)?.push(b.dpid);
    neighbours.get(b.dpid)?.push(a.dpid);
  }
  return neighbours;
}
