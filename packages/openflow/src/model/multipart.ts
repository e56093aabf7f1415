import type { ActionType, InstructionType } from './action.ts';
import type { Extension, Flags, Named } from './basics.ts';
import type { Flow, Group, GroupType, Meter, MeterFlag } from './flow.ts';
import type { ExtensionFieldName, Match, MatchFieldName } from './match.ts';
import type { PortDescription } from './port.ts';

// In replies, an optional field is one that only one of the versions has.

export interface SwitchDescription {
  readonly mfr_desc: string;
  readonly hw_desc: string;
  readonly sw_desc: string;
  readonly serial_num: string;
  readonly dp_desc: string;
}

/** What is left out selects everything. */
export interface FlowFilter {
  readonly table_id?: number;
  readonly out_port?: number;
  readonly out_group?: number;
  readonly cookie?: bigint;
  readonly cookie_mask?: bigint;
  readonly match?: Match;
  /** As in a flow-mod. */
  readonly verbatim?: boolean;
}

interface Duration {
  readonly duration_sec: number;
  readonly duration_nsec: number;
}
interface Counters {
  readonly packet_count: bigint;
  readonly byte_count: bigint;
}

/** Has `actions` on 1.0 and `instructions` on 1.3. */
export interface FlowStats extends Flow, Duration, Counters {
  readonly table_id: number;
  readonly priority: number;
  readonly cookie: bigint;
  readonly idle_timeout: number;
  readonly hard_timeout: number;
  readonly match: Match;
}

export interface AggregateStats extends Counters {
  readonly flow_count: number;
}

export interface TableStats {
  readonly table_id: number;
  readonly name?: string;
  readonly wildcards?: number;
  readonly max_entries?: number;
  readonly active_count: number;
  readonly lookup_count: bigint;
  readonly matched_count: bigint;
}

/** A counter that the switch does not keep has all 64 bits set. */
export interface PortStats extends Partial<Duration> {
  readonly port_no: number;
  readonly rx_packets: bigint;
  readonly tx_packets: bigint;
  readonly rx_bytes: bigint;
  readonly tx_bytes: bigint;
  readonly rx_dropped: bigint;
  readonly tx_dropped: bigint;
  readonly rx_errors: bigint;
  readonly tx_errors: bigint;
  readonly rx_frame_err: bigint;
  readonly rx_over_err: bigint;
  readonly rx_crc_err: bigint;
  readonly collisions: bigint;
}

export interface QueueStats extends Partial<Duration> {
  readonly port_no: number;
  readonly queue_id: number;
  readonly tx_bytes: bigint;
  readonly tx_packets: bigint;
  readonly tx_errors: bigint;
}

export interface GroupStats extends Duration, Counters {
  readonly group_id: number;
  readonly ref_count: number;
  readonly bucket_stats: readonly Counters[];
}

export interface GroupFeatures {
  readonly types: Flags<GroupType>;
  readonly capabilities: Flags<'select_weight' | 'select_liveness' | 'chaining' | 'chaining_checks'>;
  readonly max_groups: Readonly<Record<GroupType, number>>;
  readonly actions: Readonly<Record<GroupType, Flags<ActionType>>>;
}

export interface MeterStats extends Duration {
  readonly meter_id: number;
  readonly flow_count: number;
  readonly packet_in_count: bigint;
  readonly byte_in_count: bigint;
  readonly band_stats: readonly { readonly packet_band_count: bigint; readonly byte_band_count: bigint }[];
}

export interface MeterFeatures {
  readonly max_meter: number;
  readonly band_types: Flags<'drop' | 'dscp_remark'>;
  readonly capabilities: Flags<MeterFlag>;
  readonly max_bands: number;
  readonly max_color: number;
}

export interface OxmId {
  readonly field: MatchFieldName | ExtensionFieldName;
  readonly has_mask: boolean;
  /** Present only where it is not the field's usual length. */
  readonly length?: number;
}

/** Names an action or instruction; `data` follows the name of a vendor's. */
export interface FeatureId<Name extends string> {
  readonly type: Named<Name>;
  readonly data?: Uint8Array;
}

type OrMiss<Name extends string> = Name | `${Name}_miss`;

export type TableProperty =
  | { readonly type: OrMiss<'instructions'>; readonly instruction_ids: readonly FeatureId<InstructionType>[] }
  | { readonly type: OrMiss<'next_tables'>; readonly next_table_ids: readonly number[] }
  | {
      readonly type: OrMiss<'write_actions' | 'apply_actions'>;
      readonly action_ids: readonly FeatureId<ActionType>[];
    }
  | {
      readonly type: 'match' | 'wildcards' | OrMiss<'write_setfield' | 'apply_setfield'>;
      readonly oxm_ids: readonly OxmId[];
    }
  | ({ readonly type: OrMiss<'experimenter'> } & ExperimenterBody)
  | Extract<Extension, { readonly type: 'unknown' }>;

export interface TableFeatures {
  readonly table_id: number;
  readonly name: string;
  readonly metadata_match: bigint;
  readonly metadata_write: bigint;
  readonly config: number;
  readonly max_entries: number;
  readonly properties: readonly TableProperty[];
}

/** `exp_type` is from 1.3. */
export interface ExperimenterBody {
  readonly experimenter: number;
  readonly exp_type?: number;
  readonly data: Uint8Array;
}

/** The body of each kind of request. One that is left out asks for everything. */
export interface MultipartRequests {
  readonly desc: undefined;
  readonly flow: FlowFilter;
  readonly aggregate: FlowFilter;
  readonly table: undefined;
  readonly port_stats: { readonly port_no?: number };
  readonly queue: { readonly port_no?: number; readonly queue_id?: number };
  readonly group: { readonly group_id?: number };
  readonly group_desc: undefined;
  readonly group_features: undefined;
  readonly meter: { readonly meter_id?: number };
  readonly meter_config: { readonly meter_id?: number };
  readonly meter_features: undefined;
  readonly table_features: readonly TableFeatures[];
  readonly port_desc: undefined;
  readonly experimenter: ExperimenterBody;
}

export interface MultipartReplies {
  readonly desc: SwitchDescription;
  readonly flow: readonly FlowStats[];
  readonly aggregate: AggregateStats;
  readonly table: readonly TableStats[];
  readonly port_stats: readonly PortStats[];
  readonly queue: readonly QueueStats[];
  readonly group: readonly GroupStats[];
  readonly group_desc: readonly Group[];
  readonly group_features: GroupFeatures;
  readonly meter: readonly MeterStats[];
  readonly meter_config: readonly Meter[];
  readonly meter_features: MeterFeatures;
  readonly table_features: readonly TableFeatures[];
  readonly port_desc: readonly PortDescription[];
  readonly experimenter: ExperimenterBody;
}

export type MultipartKind = keyof MultipartReplies;

/** Also 1.0's stats request. */
export type MultipartRequest<K extends MultipartKind = MultipartKind> = {
  [Kind in K]: {
    readonly type: 'multipart_request';
    readonly kind: Kind;
    readonly flags?: Flags<'more'>;
    readonly body?: MultipartRequests[Kind];
  };
}[K];

/** Also 1.0's stats reply. */
export type MultipartReply<K extends MultipartKind = MultipartKind> = {
  [Kind in K]: {
    readonly type: 'multipart_reply';
    readonly kind: Kind;
    readonly flags: Flags<'more'>;
    readonly body: MultipartReplies[Kind];
  };
}[K];
