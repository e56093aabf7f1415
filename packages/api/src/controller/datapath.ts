import type {
  Capability,
  Flags,
  OfVersion,
  PortDescription,
  SwitchDescription,
  TableFeatures,
} from '@caravan/openflow';
import type { Dpid } from '@caravan/packet';

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/**
 * A live view of one connected switch. A switch that reconnects gets a new object, so a `WeakMap` keyed by
 * it holds per-switch state for just as long as the connection lasts.
 */
export interface Datapath {
  readonly dpid: Dpid;
  readonly version: OfVersion;
  /** The switch's end of the connection. */
  readonly remote: Endpoint;
  /** Once false, it stays false. */
  readonly connected: boolean;
  /** Milliseconds since the epoch, as is `lastMessageAt`. */
  readonly readyAt: number;
  readonly lastMessageAt: number;
  readonly bufferCount: number;
  readonly tableCount: number;
  readonly capabilities: Flags<Capability>;
  /** Empty texts if the switch refuses to describe itself. */
  readonly description: SwitchDescription;
  /** By id. Empty on 1.0, and if the switch reports no table features or has more than 64 tables. */
  readonly tables: readonly TableFeatures[];
  /** This controller's role. Only a master gets packet-ins and may write. Without a team, always `master`. */
  readonly role: 'master' | 'slave';
  /** By port number. */
  readonly ports: ReadonlyMap<number, PortDescription>;
}

export interface RoleEvent {
  readonly datapath: Datapath;
  readonly role: Datapath['role'];
}

/** A datapath already shows the change when its event arrives. */
export type DatapathEvent = { readonly datapath: Datapath } & (
  | { readonly type: 'connected' }
  | { readonly type: 'disconnected'; readonly reason: string }
  | { readonly type: 'port-added' | 'port-removed'; readonly port: PortDescription }
  | { readonly type: 'port-changed'; readonly port: PortDescription; readonly previous: PortDescription }
);
