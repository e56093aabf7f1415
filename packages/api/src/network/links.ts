import { type Disposable, token } from '@caravan/kernel/model';
import type { Dpid } from '@caravan/packet';

export interface SwitchPort {
  readonly dpid: Dpid;
  readonly port: number;
}

/** A `multi-hop` link crosses devices that the controller does not control, such as a plain bridge. */
export type LinkType = 'direct' | 'multi-hop' | 'tunnel';

/** One direction: what leaves `src` arrives at `dst`. A cable is two links. */
export interface Link {
  readonly src: SwitchPort;
  readonly dst: SwitchPort;
  readonly type: LinkType;
}

/**
 * `infrastructure`: a link starts or ends there. `edge`: a supplier has looked, and found no switch behind it.
 * `unknown`: neither, as when the port is down or has just come up. Flooding to it could make a loop.
 */
export type PortRole = 'edge' | 'infrastructure' | 'unknown';

export type LinkEvent =
  | { readonly type: 'link-added' | 'link-removed'; readonly link: Link }
  | {
      readonly type: 'port-role';
      readonly at: SwitchPort;
      readonly role: PortRole;
      readonly previous: PortRole;
    };

/** The links that all suppliers have reported. A link keeps its object for as long as it lasts. */
export interface Links {
  all(): Link[];
  /** Those that start or end at the switch, or at one of its ports. */
  at(dpid: Dpid, port?: number): Link[];
  /** Cheap enough for every packet. */
  roleOf(dpid: Dpid, port: number): PortRole;
  edgePorts(dpid: Dpid): number[];
  /** Asks the suppliers to look at a port again, because there may be a switch behind it. */
  probe(at: SwitchPort): void;
  /** Called in order, once the table shows the change. A link that changes its type is removed and added. */
  onChange(listener: (event: LinkEvent) => unknown): Disposable;
}

export const Links = token<Links>('caravan.links');

/**
 * How a component reports links. A link or an edge port lasts until every component that reported it has
 * withdrawn it or stopped. The switches need not be connected to this controller.
 */
export interface LinkSupplier {
  /** Throws `bad-link` or `too-many-links`. */
  add(link: Link): void;
  remove(link: Pick<Link, 'src' | 'dst'>): void;
  /** Says whether the port is up and has been searched for links. It is then an edge unless it has one. */
  setSearched(at: SwitchPort, searched: boolean): void;
  /** Hears the calls of `Links.probe`. */
  onProbe(listener: (at: SwitchPort) => unknown): Disposable;
}

export const LinkSupplier = token<LinkSupplier>('caravan.link-supplier');

/** Ports out of which no probe is sent, and on which none is believed. They count as edge ports. */
export interface SuppressedPorts {
  list(): SwitchPort[];
  /** Resolves once stored, as does `remove`. */
  add(ports: readonly SwitchPort[]): Promise<void>;
  remove(ports: readonly SwitchPort[]): Promise<void>;
}

export const SuppressedPorts = token<SuppressedPorts>('caravan.suppressed-ports');

/** Controllers that are given the same key believe each other's probes. Without one, each makes its own. */
export interface ProbeKey {
  readonly key: Uint8Array;
}

export const ProbeKey = token<ProbeKey>('caravan.probe-key');
