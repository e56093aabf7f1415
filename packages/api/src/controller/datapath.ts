import type { Capability, Flags, OfVersion, PortDescription, SwitchDescription } from '@caravan/openflow';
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
  /** By port number. */
  readonly ports: ReadonlyMap<number, PortDescription>;
}

/** A datapath already shows the change when its event arrives. */
export type DatapathEvent = { readonly datapath: Datapath } & (
  | { readonly type: 'connected' }
  | { readonly type: 'disconnected'; readonly reason: string }
  | { readonly type: 'port-added' | 'port-removed'; readonly port: PortDescription }
  | { readonly type: 'port-changed'; readonly port: PortDescription; readonly previous: PortDescription }
);
