import type { Dpid, Mac } from '@caravan/packet';
import type { Action, ActionType } from './action.ts';
import type { Extension, Flags, Named, OfVersion } from './basics.ts';
import type { Flow, FlowCommand, Group, Meter } from './flow.ts';
import type { Match } from './match.ts';
import type { ExperimenterBody, MultipartReply, MultipartRequest } from './multipart.ts';
import type { PacketQueue, PortConfig, PortDescription, PortFeature } from './port.ts';

/** `versions` are wire bytes, since a peer may offer some that have no name here. */
export type HelloElement =
  | { readonly type: 'versionbitmap'; readonly versions: readonly number[] }
  | Extract<Extension, { readonly type: 'unknown' }>;

export interface Hello {
  readonly type: 'hello';
  /** The header's version byte, where it is none of ours. Such a hello reads as the nearest older version. */
  readonly wire_version?: number;
  readonly elements: readonly HelloElement[];
}

export interface ErrorMessage {
  readonly type: 'error';
  /** Such as `flow_mod_failed`, with the code `table_full`. */
  readonly error_type: Named<string>;
  readonly code: Named<string>;
  /** With the error type `experimenter`, whose `code` is the spec's `exp_type`. */
  readonly experimenter?: number;
  readonly data: Uint8Array;
}

export type Capability =
  | 'flow_stats'
  | 'table_stats'
  | 'port_stats'
  | 'stp'
  | 'group_stats'
  | 'reserved'
  | 'ip_reasm'
  | 'queue_stats'
  | 'arp_match_ip'
  | 'port_blocked';

export interface FeaturesReply {
  readonly type: 'features_reply';
  readonly datapath_id: Dpid;
  readonly n_buffers: number;
  readonly n_tables: number;
  readonly capabilities: Flags<Capability>;
  /** From 1.3, as is `reserved`. */
  readonly auxiliary_id?: number;
  readonly reserved?: number;
  /** 1.0 only, as is `ports`. */
  readonly actions?: Flags<ActionType>;
  readonly ports?: readonly PortDescription[];
}

interface SwitchConfig {
  readonly flags: Flags<'frag_drop' | 'frag_reasm'>;
  readonly miss_send_len: number;
}

export type PacketInReason = 'no_match' | 'action' | 'invalid_ttl';
export type FlowRemovedReason = 'idle_timeout' | 'hard_timeout' | 'delete' | 'group_delete';
export type PortReason = 'add' | 'delete' | 'modify';
export type ControllerRole = 'nochange' | 'equal' | 'master' | 'slave';

export interface PacketInMessage {
  readonly type: 'packet_in';
  readonly buffer_id: number;
  readonly total_len: number;
  readonly reason: Named<PacketInReason>;
  readonly table_id?: number;
  readonly cookie?: bigint;
  /** Holds `in_port` in both versions. */
  readonly match: Match;
  readonly data: Uint8Array;
}

export interface PacketOutMessage {
  readonly type: 'packet_out';
  readonly buffer_id: number;
  readonly in_port: number;
  readonly actions: readonly Action[];
  readonly data: Uint8Array;
}

export interface FlowRemoved {
  readonly type: 'flow_removed';
  readonly cookie: bigint;
  readonly priority: number;
  readonly reason: Named<FlowRemovedReason>;
  readonly table_id?: number;
  readonly duration_sec: number;
  readonly duration_nsec: number;
  readonly idle_timeout: number;
  readonly hard_timeout?: number;
  readonly packet_count: bigint;
  readonly byte_count: bigint;
  readonly match: Match;
}

export interface PortStatus {
  readonly type: 'port_status';
  readonly reason: Named<PortReason>;
  readonly desc: PortDescription;
}

export interface FlowMod extends Flow {
  readonly type: 'flow_mod';
  /** `add` if left out. */
  readonly command?: Named<FlowCommand>;
  readonly cookie_mask?: bigint;
  readonly buffer_id?: number;
  readonly out_port?: number;
  readonly out_group?: number;
  /** Writes the match as it stands, without checking or ordering prerequisites. Set by `decode` where needed. */
  readonly verbatim?: boolean;
}

export interface GroupMod extends Group {
  readonly type: 'group_mod';
  readonly command: Named<'add' | 'modify' | 'delete'>;
}

export interface MeterMod extends Meter {
  readonly type: 'meter_mod';
  readonly command: Named<'add' | 'modify' | 'delete'>;
}

export interface PortMod {
  readonly type: 'port_mod';
  readonly port_no: number;
  readonly hw_addr: Mac;
  readonly config: Flags<PortConfig>;
  readonly mask: Flags<PortConfig>;
  readonly advertise: Flags<PortFeature>;
}

interface Role {
  readonly role: Named<ControllerRole>;
  readonly generation_id: bigint;
}

/** `master` also holds for the role `equal`. */
interface ByRole<Reason extends string> {
  readonly master: Flags<Reason>;
  readonly slave: Flags<Reason>;
}

interface AsyncConfig {
  readonly packet_in_mask: ByRole<PacketInReason>;
  readonly port_status_mask: ByRole<PortReason>;
  readonly flow_removed_mask: ByRole<FlowRemovedReason>;
}

type Each<Type extends string, Fields = unknown> = Type extends string
  ? { readonly type: Type } & Fields
  : never;

/** A message without its version and xid. */
export type MessageBody =
  | Hello
  | ErrorMessage
  | Each<'echo_request' | 'echo_reply', { readonly data: Uint8Array }>
  | Each<'experimenter', ExperimenterBody>
  | Each<
      'features_request' | 'get_config_request' | 'barrier_request' | 'barrier_reply' | 'get_async_request'
    >
  | FeaturesReply
  | Each<'get_config_reply' | 'set_config', SwitchConfig>
  | PacketInMessage
  | FlowRemoved
  | PortStatus
  | PacketOutMessage
  | FlowMod
  | GroupMod
  | PortMod
  | Each<'table_mod', { readonly table_id: number; readonly config: number }>
  | MultipartRequest
  | MultipartReply
  | Each<'queue_get_config_request', { readonly port: number }>
  | Each<'queue_get_config_reply', { readonly port: number; readonly queues: readonly PacketQueue[] }>
  | Each<'role_request' | 'role_reply', Role>
  | Each<'get_async_reply' | 'set_async', AsyncConfig>
  | MeterMod;

export type MessageType = MessageBody['type'];

export interface MessageHeader {
  readonly version: OfVersion;
  readonly xid: number;
}

/** A decoded message: `Message` is any, `Message<'port_status'>` one type. */
export type Message<T extends MessageType = MessageType> = MessageHeader &
  Extract<MessageBody, { readonly type: T }>;

type Draft<Body> = Body extends MessageBody ? Pick<Body, 'type'> & Partial<Body> : never;

/** A message to send. A field that is left out is zero, empty, or the spec's "none" or "any". */
export type MessageDraft = Draft<MessageBody>;
