import type { Mac } from '@caravan/packet';
import type { Extension, Flags } from './basics.ts';

export type PortConfig =
  'port_down' | 'no_stp' | 'no_recv' | 'no_recv_stp' | 'no_flood' | 'no_fwd' | 'no_packet_in';
/** 1.0 has two bits for spanning tree: neither is "listen", and both together are "block". */
export type PortState = 'link_down' | 'blocked' | 'live' | 'stp_learn' | 'stp_forward';
export type PortFeature =
  | '10mb_hd'
  | '10mb_fd'
  | '100mb_hd'
  | '100mb_fd'
  | '1gb_hd'
  | '1gb_fd'
  | '10gb_fd'
  | '40gb_fd'
  | '100gb_fd'
  | '1tb_fd'
  | 'other'
  | 'copper'
  | 'fiber'
  | 'autoneg'
  | 'pause'
  | 'pause_asym';

export interface PortDescription {
  readonly port_no: number;
  readonly hw_addr: Mac;
  readonly name: string;
  readonly config: Flags<PortConfig>;
  readonly state: Flags<PortState>;
  readonly curr: Flags<PortFeature>;
  readonly advertised: Flags<PortFeature>;
  readonly supported: Flags<PortFeature>;
  readonly peer: Flags<PortFeature>;
  /** In kbit/s, as is `max_speed`. From 1.3. */
  readonly curr_speed?: number;
  readonly max_speed?: number;
}

export type QueueProperty = { readonly type: 'min_rate' | 'max_rate'; readonly rate: number } | Extension;

export interface PacketQueue {
  readonly queue_id: number;
  readonly port?: number;
  readonly properties: readonly QueueProperty[];
}
