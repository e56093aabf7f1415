// Generated OpenFlow messages, written in the form that `decode` gives them back.
import fc from 'fast-check';
import type { OfVersion } from '../../packages/openflow/src/index.ts';
import { readDpid } from '../../packages/packet/src/index.ts';
import {
  ACTIONS,
  all,
  data,
  eightBytes,
  flags,
  just,
  mac,
  matches,
  name,
  port,
  raw,
  realPort,
  record,
  some,
  text,
  typed,
  u8,
  u16,
  u32,
  u64,
  vendor,
} from './openflow-parts.ts';

const instruction = fc.oneof(
  vendor,
  typed('goto_table', { table_id: u8 }),
  typed('write_metadata', { metadata: u64, metadata_mask: u64 }),
  typed('write_actions apply_actions', { actions: some(ACTIONS['1.3']) }),
  typed('clear_actions'),
  typed('meter', { meter_id: u32 }),
);

const duration = all('duration_sec duration_nsec', u32);
const counters = all('packet_count byte_count', u64);
const limit = all('rate burst_size', u32);
const group = {
  group_id: u32,
  group_type: name('all select indirect ff'),
  buckets: some(record({ weight: u16, watch_port: port, watch_group: u32, actions: some(ACTIONS['1.3']) })),
};
const meterFlags = flags('kbps pktps burst stats');
const meter = {
  meter_id: u32,
  flags: meterFlags,
  bands: some(
    fc.oneof(
      typed('drop', limit),
      typed('dscp_remark', { ...limit, prec_level: u8 }),
      typed('experimenter', { ...limit, experimenter: u32, data: eightBytes }),
    ),
  ),
};
const tables = some(
  record({
    table_id: u8,
    name: text,
    ...all('metadata_match metadata_write', u64),
    ...all('config max_entries', u32),
    properties: some(
      fc.oneof(
        typed('instructions instructions_miss', { instruction_ids: some(typed('goto_table meter')) }),
        typed('next_tables next_tables_miss', { next_table_ids: some(u8) }),
        typed('write_actions write_actions_miss apply_actions apply_actions_miss', {
          action_ids: some(typed('output group')),
        }),
        typed('match wildcards write_setfield write_setfield_miss apply_setfield apply_setfield_miss', {
          oxm_ids: some(record({ field: name('in_phy_port pbb_isid ipv6_exthdr'), has_mask: fc.boolean() })),
        }),
        typed('experimenter experimenter_miss', { experimenter: u32, exp_type: u32, data }),
      ),
    ),
  }),
);

/** A generator for each message type and multipart kind of a version. */
export function messages(version: OfVersion): Record<string, fc.Arbitrary<Record<string, unknown>>> {
  const is13 = version === '1.3';
  const since13 = (fields: object) => (is13 ? fields : {});
  const only10 = (fields: object) => (is13 ? {} : fields);
  const match = matches(version);
  const actions = some(ACTIONS[version]);
  const config = flags('port_down no_recv no_fwd no_packet_in');
  const features = flags('10mb_hd 10gb_fd copper pause_asym');
  const desc = record({
    port_no: realPort,
    hw_addr: mac,
    name: text,
    config,
    state: flags('link_down'),
    ...all('curr advertised supported peer', features),
    ...since13(all('curr_speed max_speed', u32)),
  });
  const flow = {
    match,
    cookie: u64,
    ...all('priority idle_timeout hard_timeout', u16),
    ...(is13 ? { instructions: some(instruction) } : { actions }),
  };
  const flowFlags = flags('send_flow_rem check_overlap');
  const filter = record({
    match,
    table_id: u8,
    out_port: port,
    ...since13({ out_group: u32, cookie: u64, cookie_mask: u64 }),
  });
  const experimenter = { experimenter: u32, ...since13({ exp_type: u32 }), data };
  const switchConfig = { flags: flags('frag_drop frag_reasm'), miss_send_len: u16 };
  const role = { role: name('nochange equal master slave'), generation_id: u64 };
  const byRole = (names: string) => record(all('master slave', flags(names)));
  const asyncConfig = {
    packet_in_mask: byRole('no_match action invalid_ttl'),
    port_status_mask: byRole('add delete modify'),
    flow_removed_mask: byRole('idle_timeout hard_timeout delete group_delete'),
  };
  const command = name('add modify delete');

  const plain = {
    hello: { elements: some(typed('versionbitmap', { versions: fc.subarray([1, 4, 6, 40]) })) },
    error: { error_type: just('flow_mod_failed'), code: name('table_full overlap eperm'), data },
    echo_request: { data },
    echo_reply: { data },
    experimenter,
    features_request: {},
    features_reply: {
      datapath_id: raw(8).map((bytes) => readDpid(bytes, 0)),
      n_buffers: u32,
      n_tables: u8,
      capabilities: flags('flow_stats port_stats queue_stats'),
      ...since13({ auxiliary_id: u8, reserved: u32 }),
      ...only10({ actions: flags('output enqueue'), ports: some(desc) }),
    },
    get_config_request: {},
    get_config_reply: switchConfig,
    set_config: switchConfig,
    packet_in: {
      buffer_id: u32,
      total_len: u16,
      reason: name('no_match action'),
      match: record({ in_port: port }),
      data,
      ...since13({ table_id: u8, cookie: u64, match }),
    },
    flow_removed: {
      match,
      cookie: u64,
      priority: u16,
      reason: name('idle_timeout hard_timeout delete'),
      idle_timeout: u16,
      ...duration,
      ...counters,
      ...since13({ table_id: u8, hard_timeout: u16 }),
    },
    port_status: { reason: name('add delete modify'), desc },
    packet_out: { buffer_id: u32, in_port: port, actions, data },
    flow_mod: {
      ...flow,
      command: name('add modify modify_strict delete delete_strict'),
      buffer_id: u32,
      out_port: port,
      flags: flowFlags,
      ...since13({ table_id: u8, cookie_mask: u64, out_group: u32 }),
    },
    port_mod: { port_no: port, hw_addr: mac, config, mask: config, advertise: features },
    barrier_request: {},
    barrier_reply: {},
    queue_get_config_request: { port },
    queue_get_config_reply: {
      port,
      queues: some(
        record({
          queue_id: u32,
          ...since13({ port }),
          properties: some(typed(is13 ? 'min_rate max_rate' : 'min_rate', { rate: u16 })),
        }),
      ),
    },
    ...since13({
      group_mod: { command, ...group },
      meter_mod: { command, ...meter },
      table_mod: { table_id: u8, config: u32 },
      role_request: role,
      role_reply: role,
      get_async_request: {},
      get_async_reply: asyncConfig,
      set_async: asyncConfig,
    }),
  };

  const portCounters = 'rx_packets tx_packets rx_bytes tx_bytes rx_dropped tx_dropped rx_errors tx_errors';
  const perGroupType = (value: fc.Arbitrary<unknown>) => record(all('all select indirect ff', value));
  const requestsAndReplies = {
    desc: [undefined, record(all('mfr_desc hw_desc sw_desc serial_num dp_desc', text))],
    flow: [
      filter,
      some(record({ ...flow, table_id: u8, ...duration, ...counters, ...since13({ flags: flowFlags }) })),
    ],
    aggregate: [filter, record({ ...counters, flow_count: u32 })],
    table: [
      undefined,
      some(
        record({
          table_id: u8,
          active_count: u32,
          ...all('lookup_count matched_count', u64),
          ...only10({ name: text, wildcards: u32, max_entries: u32 }),
        }),
      ),
    ],
    port_stats: [
      record({ port_no: port }),
      some(
        record({
          port_no: port,
          ...all(portCounters, u64),
          ...all('rx_frame_err rx_over_err rx_crc_err collisions', u64),
          ...since13(duration),
        }),
      ),
    ],
    queue: [
      record({ port_no: port, queue_id: u32 }),
      some(
        record({
          port_no: port,
          queue_id: u32,
          ...all('tx_bytes tx_packets tx_errors', u64),
          ...since13(duration),
        }),
      ),
    ],
    experimenter: [record(experimenter), record(experimenter)],
    ...since13({
      group: [
        record({ group_id: u32 }),
        some(
          record({
            group_id: u32,
            ref_count: u32,
            ...counters,
            ...duration,
            bucket_stats: some(record(counters)),
          }),
        ),
      ],
      group_desc: [undefined, some(record(group))],
      group_features: [
        undefined,
        record({
          types: flags('all ff'),
          capabilities: flags('select_weight chaining'),
          max_groups: perGroupType(u32),
          actions: perGroupType(flags('output set_field')),
        }),
      ],
      meter: [
        record({ meter_id: u32 }),
        some(
          record({
            ...all('meter_id flow_count', u32),
            ...all('packet_in_count byte_in_count', u64),
            ...duration,
            band_stats: some(record(all('packet_band_count byte_band_count', u64))),
          }),
        ),
      ],
      meter_config: [record({ meter_id: u32 }), some(record(meter))],
      meter_features: [
        undefined,
        record({
          max_meter: u32,
          band_types: flags('drop dscp_remark'),
          capabilities: meterFlags,
          max_bands: u8,
          max_color: u8,
        }),
      ],
      table_features: [tables, tables],
      port_desc: [undefined, some(desc)],
    }),
  };

  const message = (type: string, fields: object) =>
    typed(type, { version: just(version), xid: u32, ...fields });
  return Object.fromEntries([
    ...Object.entries(plain).map(([type, fields]) => [type, message(type, fields)]),
    ...Object.entries(requestsAndReplies).flatMap(([kind, bodies]) =>
      ['multipart_request', 'multipart_reply'].map((type, index) => [
        `${type} ${kind}`,
        message(type, {
          kind: just(kind),
          flags: flags('more'),
          ...(bodies[index] && { body: bodies[index] }),
        }),
      ]),
    ),
  ]);
}
