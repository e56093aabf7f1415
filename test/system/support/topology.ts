import type { OpenFlowVersion } from './open-vswitch.ts';

export interface SwitchSpec {
  /** At most nine characters, since interfaces are named after it. */
  name: string;
  /** Up to 16 hex digits. The default is Mininet's: the number in the name. */
  dpid?: string;
  /** These two override the network's. */
  version?: OpenFlowVersion;
  controllers?: readonly string[];
  /** An ordinary learning bridge, with no controller. */
  plain?: boolean;
}

export interface HostSpec {
  name: string;
  /** With its prefix length. The nth host defaults to 10.0.0.n/8 and the MAC address n. */
  ip?: string;
  mac?: string;
  /** With its prefix length. Without it the host has IPv6 off, and sends nothing unasked. */
  ipv6?: string;
  /** The host sends and accepts only frames with this tag. */
  vlan?: number;
}

export interface Topology {
  switches: readonly SwitchSpec[];
  hosts: readonly HostSpec[];
  /** Pairs of names; a pair may repeat. A switch numbers its ports from 1 in this order. */
  links: readonly (readonly [string, string])[];
}

/** The topology that the links imply, where a name that starts with `h` is a host's. */
export function fromLinks(links: Topology['links']): Topology {
  const nodes = [...new Set(links.flat())]
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((name) => ({ name }));
  return {
    switches: nodes.filter(({ name }) => !name.startsWith('h')),
    hosts: nodes.filter(({ name }) => name.startsWith('h')),
    links,
  };
}

/** Switches s1, s2, ... in a row, with the hosts h1, h2, ... on their first ports. */
export function linear(switches: number, hostsEach = 1): Topology {
  const links: [string, string][] = [];
  for (let host = 0; host < switches * hostsEach; host++) {
    links.push([`h${host + 1}`, `s${Math.floor(host / hostsEach) + 1}`]);
  }
  for (let n = 1; n < switches; n++) links.push([`s${n}`, `s${n + 1}`]);
  return fromLinks(links);
}
