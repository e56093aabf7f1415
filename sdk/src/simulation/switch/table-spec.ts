import {
  type Action,
  type ActionType,
  type Flow,
  type InstructionType,
  MATCH_FIELD_NAMES,
  type Matcher,
  type MatchFieldName,
  neutralActions,
  type TableFeatures,
} from '@caravan/openflow';
import { Refusal, UNSUPPORTED_10 } from './refusal.ts';

/** What one flow table can do. Whatever is left out is not restricted. */
export interface TableSpec {
  readonly id: number;
  readonly name?: string;
  readonly maxEntries?: number;
  /** The fields that it can match. */
  readonly match?: readonly MatchFieldName[];
  /** Those of them that take a mask. */
  readonly masks?: readonly MatchFieldName[];
  /** Those of them that every flow but the table-miss flow must have. */
  readonly required?: readonly MatchFieldName[];
  readonly instructions?: readonly InstructionType[];
  readonly actions?: readonly ActionType[];
  readonly setFields?: readonly MatchFieldName[];
  /** Where `goto_table` may lead. */
  readonly next?: readonly number[];
  /** The flows that it starts with. */
  readonly flows?: readonly Flow[];
  /** Controllers cannot change its flows. */
  readonly readOnly?: boolean;
}

export type TableAbilities = Required<TableSpec>;

const words = <T extends string>(text: string): T[] => text.split(/\s+/) as T[];

export const ACTIONS = words<ActionType>(
  'output push_vlan pop_vlan set_queue group set_nw_ttl dec_nw_ttl set_field',
);
const INSTRUCTIONS = words<InstructionType>(
  'goto_table write_metadata write_actions apply_actions clear_actions meter',
);
const MATCHED = MATCH_FIELD_NAMES.filter((name) => name !== 'pbb_isid' && name !== 'ipv6_exthdr');
const MASKED =
  words<MatchFieldName>(`metadata eth_dst eth_src vlan_vid ipv4_src ipv4_dst arp_spa arp_tpa arp_sha
  arp_tha ipv6_src ipv6_dst ipv6_flabel tunnel_id`);
const SETTABLE = MATCHED.filter((name) => !/^(in_|meta|eth_type|ip_proto|ipv6_nd|mpls|tunnel)/.test(name));
const ALL_BITS = 0xffff_ffff_ffff_ffffn;

export function abilitiesOf(spec: TableSpec, tableIds: readonly number[]): TableAbilities {
  return {
    id: spec.id,
    name: spec.name ?? `table${spec.id}`,
    maxEntries: spec.maxEntries ?? 1_000_000,
    match: spec.match ?? MATCHED,
    masks: spec.masks ?? MASKED,
    required: spec.required ?? [],
    instructions: spec.instructions ?? INSTRUCTIONS,
    actions: spec.actions ?? ACTIONS,
    setFields: spec.setFields ?? SETTABLE,
    next: spec.next ?? tableIds.filter((id) => id > spec.id),
    flows: spec.flows ?? [],
    readOnly: spec.readOnly ?? false,
  };
}

export function tableFeatures(table: TableAbilities): TableFeatures {
  const { match, masks, required, instructions } = table;
  const ids = (fields: readonly MatchFieldName[], masked: readonly MatchFieldName[] = []) =>
    fields.map((field) => ({ field, has_mask: masked.includes(field) }));
  const actionsFor = (type: 'write_actions' | 'apply_actions') => ({
    type,
    action_ids: instructions.includes(type) ? table.actions.map((action) => ({ type: action })) : [],
  });
  return {
    table_id: table.id,
    name: table.name,
    metadata_match: match.includes('metadata') ? ALL_BITS : 0n,
    metadata_write: instructions.includes('write_metadata') ? ALL_BITS : 0n,
    config: 0,
    max_entries: table.maxEntries,
    properties: [
      { type: 'instructions', instruction_ids: instructions.map((type) => ({ type })) },
      { type: 'next_tables', next_table_ids: table.next },
      actionsFor('write_actions'),
      actionsFor('apply_actions'),
      { type: 'match', oxm_ids: ids(match, masks) },
      { type: 'wildcards', oxm_ids: ids(match.filter((field) => !required.includes(field))) },
      { type: 'write_setfield', oxm_ids: ids(table.setFields) },
      { type: 'apply_setfield', oxm_ids: ids(table.setFields) },
    ],
  };
}

/** Every action of a flow, applied or written. */
export function actionsOf({ actions = [], instructions = [] }: Flow): Action[] {
  return [...actions, ...instructions.flatMap((step) => ('actions' in step ? step.actions : []))];
}

export function checkActionTypes(actions: readonly Action[], table?: TableAbilities): void {
  for (const action of actions) {
    if (!(table?.actions ?? ACTIONS).some((type) => type === action.type))
      throw new Refusal('bad_action', 'bad_type');
    if (action.type === 'set_field' && !(table?.setFields ?? SETTABLE).some((name) => name === action.field))
      throw new Refusal('bad_action', 'bad_set_type', ['bad_action', 'bad_type']);
  }
}

/** @throws Refusal if the table cannot hold the flow. */
export function checkFits(table: TableAbilities, flow: Flow, { terms, hasExtensions }: Matcher): void {
  if (hasExtensions || terms.some(({ field }) => !table.match.includes(field)))
    throw new Refusal('bad_match', 'bad_field', UNSUPPORTED_10);
  if (terms.some(({ field, masked }) => masked && !table.masks.includes(field)))
    throw new Refusal('bad_match', 'bad_mask', UNSUPPORTED_10);
  const isTableMiss = flow.priority === 0 && terms.length === 0;
  if (!isTableMiss && table.required.some((name) => !terms.some(({ field }) => field === name)))
    throw new Refusal('bad_match', 'bad_wildcards', UNSUPPORTED_10);
  for (const step of flow.instructions ?? []) {
    if (!table.instructions.some((type) => type === step.type))
      throw new Refusal('bad_instruction', step.type === 'unknown' ? 'unknown_inst' : 'unsup_inst');
    if (step.type === 'goto_table' && !table.next.includes(step.table_id))
      throw new Refusal('bad_instruction', 'bad_table_id');
  }
  checkActionTypes(neutralActions(actionsOf(flow), flow.match), table);
}
