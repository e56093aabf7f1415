import { oxmId } from '../match/oxm.ts';
import type { Codec } from '../wire/codec.ts';
import { pad, rest, text, u8, u16, u32, u64 } from '../wire/scalars.ts';
import { list, object, only10, required, since13, sized, struct } from '../wire/structures.ts';
import { tlv } from '../wire/tlv.ts';
import { named, Vocabulary } from '../wire/vocabulary.ts';
import { ACTION_TYPES } from './actions.ts';
import { INSTRUCTION_TYPES } from './instructions.ts';

export const experimenterBody = struct({ experimenter: required(u32), exp_type: since13(u32), data: rest });

const restIfAny: Codec = {
  read: (reader) => (reader.left > 0 ? rest.read(reader) : undefined),
  write: rest.write,
};

const ids = (types: Vocabulary): Codec =>
  list(
    sized(
      `${types.what} id`,
      2,
      object({ type: required(named(u16, types)), _length: pad(2), data: restIfAny }),
    ),
  );

const instructionIds = struct({ instruction_ids: ids(INSTRUCTION_TYPES) });
const tableIds = struct({ next_table_ids: list(u8) });
const actionIds = struct({ action_ids: ids(ACTION_TYPES) });
const oxmIds = struct({ oxm_ids: list(oxmId) });

const PROPERTY_TYPES = new Vocabulary(
  'table property',
  `instructions instructions_miss next_tables next_tables_miss write_actions write_actions_miss apply_actions
  apply_actions_miss match wildcards=10 write_setfield=12 write_setfield_miss apply_setfield apply_setfield_miss
  experimenter=0xfffe experimenter_miss`,
);

const property = tlv(PROPERTY_TYPES, 'uncounted', {
  instructions: instructionIds,
  instructions_miss: instructionIds,
  next_tables: tableIds,
  next_tables_miss: tableIds,
  write_actions: actionIds,
  write_actions_miss: actionIds,
  apply_actions: actionIds,
  apply_actions_miss: actionIds,
  match: oxmIds,
  wildcards: oxmIds,
  write_setfield: oxmIds,
  write_setfield_miss: oxmIds,
  apply_setfield: oxmIds,
  apply_setfield_miss: oxmIds,
  experimenter: experimenterBody,
  experimenter_miss: experimenterBody,
});

export const tableFeatures = sized(
  'table',
  0,
  object({
    _length: pad(2),
    table_id: u8,
    _pad: pad(5),
    name: text(32),
    metadata_match: u64,
    metadata_write: u64,
    config: u32,
    max_entries: u32,
    properties: list(property),
  }),
);

export const tableStats = object({
  table_id: u8,
  _pad: pad(3),
  name: only10(text(32)),
  wildcards: only10(u32),
  max_entries: only10(u32),
  active_count: u32,
  lookup_count: u64,
  matched_count: u64,
});

export const tableMod = struct({ table_id: u8, _pad: pad(3), config: u32 });
