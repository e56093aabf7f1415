import type { Action, Instruction } from './action.ts';
import type { Extension, Flags, Named } from './basics.ts';
import type { Match } from './match.ts';

export type FlowFlag =
  'send_flow_rem' | 'check_overlap' | 'emerg' | 'reset_counts' | 'no_packet_counts' | 'no_byte_counts';
export type FlowCommand = 'add' | 'modify' | 'modify_strict' | 'delete' | 'delete_strict';

/** A flow for a switch of either version. With neither actions nor instructions, it drops its packets. */
export interface Flow {
  readonly table_id?: number;
  /** `DEFAULT_PRIORITY` if left out. */
  readonly priority?: number;
  readonly cookie?: bigint;
  /** In seconds, as is `hard_timeout`. Zero, the default, is never. */
  readonly idle_timeout?: number;
  readonly hard_timeout?: number;
  readonly flags?: Flags<FlowFlag>;
  readonly match?: Match;
  /** Applied at once: on 1.3 they become an `apply_actions` instruction. */
  readonly actions?: readonly Action[];
  /** On 1.0, only `apply_actions` can be translated. */
  readonly instructions?: readonly Instruction[];
}

export type GroupType = 'all' | 'select' | 'indirect' | 'ff';

export interface Bucket {
  readonly weight?: number;
  readonly watch_port?: number;
  readonly watch_group?: number;
  readonly actions: readonly Action[];
}

export interface Group {
  readonly group_id: number;
  readonly group_type: Named<GroupType>;
  readonly buckets: readonly Bucket[];
}

export type MeterFlag = 'kbps' | 'pktps' | 'burst' | 'stats';

export type MeterBand = { readonly rate: number; readonly burst_size?: number } & (
  | { readonly type: 'drop' }
  | { readonly type: 'dscp_remark'; readonly prec_level: number }
  | Extension
);

export interface Meter {
  readonly meter_id: number;
  readonly flags: Flags<MeterFlag>;
  readonly bands: readonly MeterBand[];
}
