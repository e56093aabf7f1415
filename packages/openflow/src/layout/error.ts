import { type Layout, writeAt } from '../wire/codec.ts';
import type { History } from '../wire/history.ts';
import { rest, u16, u32 } from '../wire/scalars.ts';
import { struct } from '../wire/structures.ts';
import { named, Vocabulary } from '../wire/vocabulary.ts';

const errorType = named(
  u16,
  new Vocabulary('error type', {
    '1.0': 'hello_failed bad_request bad_action flow_mod_failed port_mod_failed queue_op_failed',
    '1.3': `hello_failed bad_request bad_action bad_instruction bad_match flow_mod_failed group_mod_failed
      port_mod_failed table_mod_failed queue_op_failed switch_config_failed role_request_failed
      meter_mod_failed table_features_failed experimenter=0xffff`,
  }),
);

// Where 1.3 renamed a code of 1.0, both have the newer name.
const BAD_REQUEST = `bad_version bad_type bad_multipart bad_experimenter bad_exp_type eperm bad_len buffer_empty
  buffer_unknown`;
const BAD_ACTION = `bad_type bad_len bad_experimenter bad_exp_type bad_out_port bad_argument eperm too_many
  bad_queue`;

const CODES: Record<string, string | History<string>> = {
  hello_failed: 'incompatible eperm',
  bad_request: {
    '1.0': BAD_REQUEST,
    '1.3': `${BAD_REQUEST} bad_table_id is_slave bad_port bad_packet multipart_buffer_overflow`,
  },
  bad_action: {
    '1.0': BAD_ACTION,
    '1.3': `${BAD_ACTION} bad_out_group match_inconsistent unsupported_order bad_tag bad_set_type bad_set_len
      bad_set_argument`,
  },
  bad_instruction: `unknown_inst unsup_inst bad_table_id unsup_metadata unsup_metadata_mask bad_experimenter
    bad_exp_type bad_len eperm`,
  bad_match: `bad_type bad_len bad_tag bad_dl_addr_mask bad_nw_addr_mask bad_wildcards bad_field bad_value
    bad_mask bad_prereq dup_field eperm`,
  flow_mod_failed: {
    '1.0': 'table_full overlap eperm bad_emerg_timeout bad_command unsupported',
    '1.3': 'unknown table_full bad_table_id overlap eperm bad_timeout bad_command bad_flags',
  },
  group_mod_failed: `group_exists invalid_group weight_unsupported out_of_groups out_of_buckets
    chaining_unsupported watch_unsupported loop unknown_group chained_group bad_type bad_command bad_bucket
    bad_watch eperm`,
  port_mod_failed: {
    '1.0': 'bad_port bad_hw_addr',
    '1.3': 'bad_port bad_hw_addr bad_config bad_advertise eperm',
  },
  table_mod_failed: 'bad_table bad_config eperm',
  queue_op_failed: 'bad_port bad_queue eperm',
  switch_config_failed: 'bad_flags bad_len eperm',
  role_request_failed: 'stale unsup bad_role',
  meter_mod_failed: `unknown meter_exists invalid_meter unknown_meter bad_command bad_flags bad_rate bad_burst
    bad_band bad_band_value out_of_meters out_of_bands`,
  table_features_failed: 'bad_table bad_metadata bad_type bad_len bad_argument eperm',
};

const UNNAMED = struct({ code: u16, data: rest });
const BODIES = new Map<unknown, Layout>(
  Object.entries(CODES).map(([type, words]) => [
    type,
    struct({ code: named(u16, new Vocabulary(`${type} code`, words)), data: rest }),
  ]),
).set('experimenter', struct({ code: u16, experimenter: u32, data: rest }));

export const error: Layout = {
  names: ['error_type', 'code', 'experimenter', 'data'],
  readInto(reader, message) {
    message.error_type = errorType.read(reader);
    (BODIES.get(message.error_type) ?? UNNAMED).readInto(reader, message);
  },
  writeFrom(writer, message) {
    writeAt('error_type', errorType, writer, message.error_type);
    (BODIES.get(message.error_type) ?? UNNAMED).writeFrom(writer, message);
  },
};
