import type { IpAddress, Mac } from '@caravan/packet';
import type { Extension } from './basics.ts';
import type { ExtensionFieldName, Maskable, MatchFieldName, MatchFields } from './match.ts';

export type SetFieldAction =
  | {
      [F in MatchFieldName]: {
        readonly type: 'set_field';
        readonly field: F;
        readonly value: MatchFields[F];
      };
    }[MatchFieldName]
  | { readonly type: 'set_field'; readonly field: ExtensionFieldName; readonly value: Maskable<Uint8Array> };

/** What a 1.0 switch reports. To write a flow, prefer `set_field`, `pop_vlan` and `set_queue`. */
export type Action10 =
  | { readonly type: 'set_vlan_vid'; readonly vlan_vid: number }
  | { readonly type: 'set_vlan_pcp'; readonly vlan_pcp: number }
  | { readonly type: 'strip_vlan' }
  | { readonly type: 'set_dl_src' | 'set_dl_dst'; readonly dl_addr: Mac }
  | { readonly type: 'set_nw_src' | 'set_nw_dst'; readonly nw_addr: IpAddress }
  | { readonly type: 'set_nw_tos'; readonly nw_tos: number }
  | { readonly type: 'set_tp_src' | 'set_tp_dst'; readonly tp_port: number }
  | { readonly type: 'enqueue'; readonly port: number; readonly queue_id: number };

export type Action =
  | { readonly type: 'output'; readonly port: number; readonly max_len?: number }
  | { readonly type: 'copy_ttl_out' | 'copy_ttl_in' | 'dec_mpls_ttl' | 'pop_vlan' | 'dec_nw_ttl' | 'pop_pbb' }
  | { readonly type: 'set_mpls_ttl'; readonly mpls_ttl: number }
  | { readonly type: 'push_vlan' | 'push_mpls' | 'pop_mpls' | 'push_pbb'; readonly ethertype: number }
  | { readonly type: 'set_queue'; readonly queue_id: number }
  | { readonly type: 'group'; readonly group_id: number }
  | { readonly type: 'set_nw_ttl'; readonly nw_ttl: number }
  | SetFieldAction
  | Action10
  | Extension;

export type ActionType = Exclude<Action['type'], 'unknown'>;

export type Instruction =
  | { readonly type: 'goto_table'; readonly table_id: number }
  | { readonly type: 'write_metadata'; readonly metadata: bigint; readonly metadata_mask?: bigint }
  | { readonly type: 'write_actions' | 'apply_actions'; readonly actions: readonly Action[] }
  | { readonly type: 'clear_actions' }
  | { readonly type: 'meter'; readonly meter_id: number }
  | Extension;

export type InstructionType = Exclude<Instruction['type'], 'unknown'>;

/** Short ways to write the common actions. */
export const Action = Object.freeze({
  /** A controller gets the whole packet unless `maxLength` is given. */
  output: (port: number, maxLength?: number): Action =>
    maxLength === undefined ? { type: 'output', port } : { type: 'output', port, max_len: maxLength },
  setField: <F extends MatchFieldName>(field: F, value: MatchFields[F]): Action =>
    ({ type: 'set_field', field, value }) as Action,
  pushVlan: (ethertype = 0x8100): Action => ({ type: 'push_vlan', ethertype }),
  popVlan: (): Action => ({ type: 'pop_vlan' }),
  setQueue: (queueId: number): Action => ({ type: 'set_queue', queue_id: queueId }),
  group: (groupId: number): Action => ({ type: 'group', group_id: groupId }),
  decrementTtl: (): Action => ({ type: 'dec_nw_ttl' }),
});

export const Instruction = Object.freeze({
  gotoTable: (tableId: number): Instruction => ({ type: 'goto_table', table_id: tableId }),
  applyActions: (...actions: Action[]): Instruction => ({ type: 'apply_actions', actions }),
  writeActions: (...actions: Action[]): Instruction => ({ type: 'write_actions', actions }),
  clearActions: (): Instruction => ({ type: 'clear_actions' }),
  writeMetadata: (metadata: bigint, mask?: bigint): Instruction => ({
    type: 'write_metadata',
    metadata,
    metadata_mask: mask,
  }),
  meter: (meterId: number): Instruction => ({ type: 'meter', meter_id: meterId }),
});
