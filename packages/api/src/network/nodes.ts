import { type Disposable, token } from '@caravan/kernel/model';
import type { Dpid, IpAddress, Mac } from '@caravan/packet';
import type { SwitchPort } from './links.ts';

/** One address of an end host, and the port behind which it is. `ip` and `vid` identify it. */
export interface NetworkNode extends SwitchPort {
  readonly ip: IpAddress;
  /** The outer VLAN id; 0 without a tag. */
  readonly vid: number;
  readonly mac: Mac;
}

/**
 * `node-moved`: the address is now behind another port. It also follows the `node-added` of one that went with
 * its old port in the last five minutes. `node-changed`: at the same port, another MAC has the address.
 */
export type NodeEvent = { readonly node: NetworkNode } & (
  | { readonly type: 'node-added' | 'node-removed' }
  | { readonly type: 'node-moved' | 'node-changed'; readonly previous: NetworkNode }
);

/** Addresses and dpids in their canonical forms. A node must fit every field that is given. */
export interface NodeFilter {
  readonly ip?: IpAddress;
  readonly vid?: number;
  readonly mac?: Mac;
  readonly dpid?: Dpid;
  readonly port?: number;
}

/** The end hosts that all suppliers have reported. */
export interface Nodes {
  readonly size: number;
  /** `vid` defaults to 0. */
  find(ip: IpAddress, vid?: number): NetworkNode | undefined;
  /** Indexed by `mac`, by `dpid`, and by `ip` with `vid`. */
  list(filter?: NodeFilter): NetworkNode[];
  /** Called in order, once the table shows the change. */
  onChange(listener: (event: NodeEvent) => unknown): Disposable;
}

export const Nodes = token<Nodes>('caravan.nodes');

/**
 * How a component reports hosts. The latest report says where a host is, and moves all addresses of its MAC
 * in that VLAN. A node goes when every report of it has run out, been withdrawn or lost its component; and
 * at once when its port goes down or turns out to lead to a switch.
 */
export interface NodeSupplier {
  /**
   * Adds or refreshes a node for `lifetime` milliseconds (default: for good). False if the table is full or
   * the port leads to a switch. Throws `bad-node`.
   */
  report(node: NetworkNode, lifetime?: number): boolean;
  withdraw(ip: IpAddress, vid?: number): void;
  /** Says that a host is still sending: the lifetimes of its nodes start again, whoever reported them. */
  refresh(mac: Mac, vid: number): void;
}

export const NodeSupplier = token<NodeSupplier>('caravan.node-supplier');

/** The type of the hint on a packet that the controller flooded, and that came back in at another port. */
export const FLOOD_ECHO_HINT = 'flood-echo';
