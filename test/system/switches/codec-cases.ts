// Messages, each followed by what `ovs-ofctl ofp-print` must say of it.
import { Action, Instruction, Port } from '../../../packages/openflow/src/index.ts';
import { buildFrame } from '../../../packages/packet/src/index.ts';

const mac = '02:00:00:00:00:01';
const ping = buildFrame({
  ethernet: { src: mac, dst: mac },
  ipv4: { src: '10.0.0.1', dst: '10.0.0.2' },
  icmp: { type: 8 },
});
const desc = {
  port_no: 3,
  hw_addr: mac,
  name: 'eth3',
  config: ['no_fwd'],
  state: ['link_down'],
  curr: ['1gb_fd', 'fiber'],
};
const descText = `3(eth3): addr:${mac} config: NO_FWD state: LINK_DOWN current: 1GB-FD FIBER`;
const counted = { packet_count: 2n ** 63n + 1n, byte_count: 7n, duration_sec: 5 };
const group = {
  group_id: 9,
  group_type: 'select',
  buckets: [{ weight: 2, watch_port: 4, actions: [Action.output(1)] }],
};
const groupText = 'group_id=9,type=select,bucket=weight:2,watch_port:4,actions=output:1';
const meter = {
  meter_id: 3,
  flags: ['kbps', 'burst'],
  bands: [
    { type: 'drop', rate: 10, burst_size: 20 },
    { type: 'dscp_remark', rate: 5, burst_size: 6, prec_level: 1 },
  ],
};
const meterText =
  'meter=3 kbps burst bands= type=drop rate=10 burst_size=20 type=dscp_remark rate=5 burst_size=6 prec_level=1';
const request = (kind, body?) => ({ type: 'multipart_request', kind, body });
const reply = (kind, body) => ({ type: 'multipart_reply', kind, body });
const udp = { eth_type: 0x0800, ip_proto: 17 };

const BOTH = [
  [{ type: 'hello', elements: [{ type: 'versionbitmap', versions: [1, 4] }] }, 'version bitmap: 0x01, 0x04'],
  [{ type: 'error', error_type: 'flow_mod_failed', code: 'overlap' }, 'OFPFMFC_OVERLAP'],
  [{ type: 'echo_request', data: Buffer.from('abc') }, 'ECHO_REQUEST', '3 bytes of payload'],
  [{ type: 'echo_reply' }, 'ECHO_REPLY'],
  [{ type: 'features_request' }, 'FEATURES_REQUEST'],
  [
    {
      type: 'features_reply',
      datapath_id: '0x1234',
      n_tables: 4,
      n_buffers: 5,
      capabilities: ['queue_stats'],
    },
    'dpid:0000000000001234 n_tables:4, n_buffers:5',
    'capabilities: QUEUE_STATS',
  ],
  [{ type: 'get_config_request' }, 'GET_CONFIG_REQUEST'],
  [{ type: 'get_config_reply', miss_send_len: 9 }, 'GET_CONFIG_REPLY', 'miss_send_len=9'],
  [{ type: 'set_config', flags: ['frag_drop'] }, 'SET_CONFIG', 'frags=drop miss_send_len=128'],
  [
    { type: 'packet_in', match: { in_port: 6 }, reason: 'action', data: ping },
    'total_len=60 in_port=6 (via action)',
    'nw_dst=10.0.0.2',
  ],
  [
    { type: 'packet_out', in_port: 6, actions: [Action.output(Port.FLOOD)], data: ping },
    'in_port=6 actions=FLOOD data_len=60',
  ],
  [
    {
      type: 'flow_removed',
      match: { in_port: 1 },
      priority: 3,
      reason: 'hard_timeout',
      cookie: 0xabn,
      idle_timeout: 8,
      ...counted,
    },
    'priority=3,in_port=1 reason=hard',
    'cookie:0xab duration5s idle8 pkts9223372036854775809 bytes7',
  ],
  [{ type: 'port_status', reason: 'modify', desc }, `MOD: ${descText}`],
  [
    {
      type: 'port_mod',
      port_no: 3,
      hw_addr: mac,
      config: ['port_down'],
      mask: ['port_down', 'no_recv'],
      advertise: ['copper'],
    },
    `port: 3: addr:${mac} config: PORT_DOWN mask: PORT_DOWN NO_RECV advertise: COPPER`,
  ],
  [
    {
      type: 'flow_mod',
      command: 'delete_strict',
      priority: 2,
      idle_timeout: 3,
      hard_timeout: 4,
      out_port: 5,
      flags: ['check_overlap'],
    },
    'DEL_STRICT priority=2 idle:3 hard:4 out_port:5 check_overlap',
  ],
  [{ type: 'barrier_request' }, 'BARRIER_REQUEST'],
  [{ type: 'barrier_reply' }, 'BARRIER_REPLY'],
  [{ type: 'queue_get_config_request', port: 2 }, 'QUEUE_GET_CONFIG_REQUEST', 'port=2'],
  [
    {
      type: 'queue_get_config_reply',
      port: 2,
      queues: [{ queue_id: 7, port: 2, properties: [{ type: 'min_rate', rate: 505 }] }],
    },
    'port=2 queue 7: min_rate:50.5%',
  ],
  [request('desc'), 'OFPST_DESC request'],
  [
    reply('desc', { mfr_desc: 'a', hw_desc: 'b', sw_desc: 'c', serial_num: 'd', dp_desc: 'e' }),
    'Manufacturer: a Hardware: b Software: c Serial Num: d DP Description: e',
  ],
  [
    request('flow', { table_id: 2, out_port: 3, match: { in_port: 1 } }),
    'OFPST_FLOW request',
    'table=2 out_port=3 in_port=1',
  ],
  [
    reply('flow', [
      {
        table_id: 2,
        priority: 6,
        cookie: 1n,
        idle_timeout: 9,
        match: udp,
        actions: [Action.output(4)],
        ...counted,
      },
    ]),
    'cookie=0x1, duration=5s, table=2, n_packets=9223372036854775809, n_bytes=7, idle_timeout=9,',
    'priority=6,udp actions=output:4',
  ],
  [request('aggregate'), 'OFPST_AGGREGATE request'],
  [
    reply('aggregate', { byte_count: 2n, packet_count: 1n, flow_count: 3 }),
    'packet_count=1 byte_count=2 flow_count=3',
  ],
  [request('table'), 'OFPST_TABLE request'],
  [
    reply('table', [{ table_id: 1, active_count: 2, lookup_count: 3n, matched_count: 4n }]),
    'table 1',
    'active=2, lookup=3, matched=4',
  ],
  [request('port_stats'), 'port_no=ANY'],
  [request('queue'), 'port=ANY queue=ALL'],
  [
    reply('queue', [{ port_no: 1, queue_id: 2, tx_bytes: 3n, tx_packets: 4n, tx_errors: 5n }]),
    'port 1 queue 2: bytes=3, pkts=4, errors=5',
  ],
];

const rewrite = {
  type: 'flow_mod',
  match: udp,
  actions: [
    Action.pushVlan(),
    Action.setField('vlan_vid', 9),
    Action.setField('vlan_pcp', 2),
    Action.popVlan(),
    Action.setField('eth_src', mac),
    Action.setField('eth_dst', mac),
    Action.setField('ipv4_src', '10.0.0.1'),
    Action.setField('ipv4_dst', '10.0.0.2'),
    Action.setField('ip_dscp', 46),
    Action.setField('udp_src', 7),
    Action.setField('udp_dst', 8),
    Action.setQueue(3),
    Action.output(2),
  ],
};

export const CASES = {
  '1.0': [
    ...BOTH,
    [
      rewrite,
      `actions=mod_vlan_vid:9,mod_vlan_pcp:2,strip_vlan,mod_dl_src:${mac},mod_dl_dst:${mac},`,
      'mod_nw_src:10.0.0.1,mod_nw_dst:10.0.0.2,mod_nw_tos:184,mod_tp_src:7,mod_tp_dst:8,enqueue:2:3',
    ],
    [
      { type: 'features_reply', actions: ['output', 'enqueue'], ports: [desc] },
      'actions: output enqueue',
      descText,
    ],
  ],
  '1.3': [
    ...BOTH,
    [
      rewrite,
      'actions=push_vlan:0x8100,set_field:4105->vlan_vid,set_field:2->vlan_pcp,pop_vlan,',
      'set_field:46->ip_dscp,set_field:7->udp_src,set_field:8->udp_dst,set_queue:3,output:2',
    ],
    [
      {
        type: 'flow_mod',
        table_id: 1,
        match: udp,
        instructions: [
          Instruction.meter(2),
          Instruction.applyActions(
            Action.decrementTtl(),
            { type: 'set_nw_ttl', nw_ttl: 3 },
            { type: 'push_mpls', ethertype: 0x8847 },
            { type: 'set_mpls_ttl', mpls_ttl: 4 },
            { type: 'dec_mpls_ttl' },
            { type: 'pop_mpls', ethertype: 0x0800 },
          ),
          Instruction.clearActions(),
          Instruction.writeActions(Action.group(5)),
          Instruction.writeMetadata(6n, 0xffn),
          Instruction.gotoTable(7),
        ],
      },
      'table:1 udp actions=meter:2,dec_ttl,mod_nw_ttl:3,push_mpls:0x8847,set_mpls_ttl(4),dec_mpls_ttl,',
      'pop_mpls:0x0800,clear_actions,write_actions(group:5),write_metadata:0x6/0xff,goto_table:7',
    ],
    [{ type: 'group_mod', command: 'modify', ...group }, `MOD ${groupText}`],
    [{ type: 'meter_mod', ...meter }, `ADD ${meterText}`],
    [{ type: 'table_mod', table_id: 3 }, 'TABLE_MOD', 'table_id=3'],
    [
      { type: 'role_request', role: 'master', generation_id: 2n ** 63n + 1n },
      'ROLE_REQUEST',
      'role=primary generation_id=9223372036854775809',
    ],
    [{ type: 'role_reply', role: 'equal' }, 'ROLE_REPLY', 'role=equal'],
    [{ type: 'get_async_request' }, 'GET_ASYNC_REQUEST'],
    [
      { type: 'get_async_reply', packet_in_mask: { master: ['invalid_ttl'] } },
      'GET_ASYNC_REPLY',
      'primary: PACKET_IN: invalid_ttl',
    ],
    [
      { type: 'set_async', flow_removed_mask: { slave: ['group_delete'] } },
      'SET_ASYNC',
      'secondary: PACKET_IN: (off) PORT_STATUS: (off) FLOW_REMOVED: group_delete',
    ],
    [request('group', { group_id: 4 }), 'OFPST_GROUP request', 'group_id=4'],
    [
      reply('group', [
        { group_id: 4, ref_count: 2, ...counted, bucket_stats: [{ packet_count: 1n, byte_count: 3n }] },
      ]),
      'group_id=4,duration=5s,ref_count=2,packet_count=9223372036854775809,byte_count=7,',
      'bucket0:packet_count=1,byte_count=3',
    ],
    [reply('group_desc', [group]), groupText],
    [
      reply('group_features', {
        types: ['select'],
        capabilities: ['chaining'],
        max_groups: { select: 16 },
        actions: { select: ['output', 'group'] },
      }),
      'Types: 0x2 Capabilities: 0x4',
      'max_groups=0x10 actions: output group',
    ],
    [request('meter'), 'meter=all'],
    [
      reply('meter', [
        {
          meter_id: 1,
          flow_count: 2,
          packet_in_count: 3n,
          byte_in_count: 4n,
          duration_sec: 5,
          band_stats: [{ packet_band_count: 6n, byte_band_count: 7n }],
        },
      ]),
      'meter:1 flow_count:2 packet_in_count:3 byte_in_count:4 duration:5s bands: 0: packet_count:6 byte_count:7',
    ],
    [reply('meter_config', [meter]), meterText],
    [
      reply('meter_features', {
        max_meter: 1,
        band_types: ['drop'],
        capabilities: ['pktps'],
        max_bands: 2,
        max_color: 3,
      }),
      'max_meter:1 max_bands:2 max_color:3 band_types: drop capabilities: pktps',
    ],
    [
      reply('port_desc', [{ ...desc, curr_speed: 1000, max_speed: 2000 }]),
      descText,
      'speed: 1 Mbps now, 2 Mbps max',
    ],
    [
      reply('table_features', [
        {
          table_id: 1,
          name: 'acl',
          max_entries: 99,
          properties: [
            { type: 'instructions', instruction_ids: [{ type: 'goto_table' }, { type: 'apply_actions' }] },
            { type: 'next_tables', next_table_ids: [2, 3] },
            { type: 'write_actions', action_ids: [] },
            { type: 'write_setfield', oxm_ids: [] },
            { type: 'apply_actions', action_ids: [{ type: 'output' }] },
            { type: 'apply_setfield', oxm_ids: [{ field: 'eth_src' }] },
            { type: 'match', oxm_ids: [{ field: 'eth_dst', has_mask: true }] },
            { type: 'wildcards', oxm_ids: [{ field: 'eth_dst' }] },
          ],
        },
      ]),
      'table 1 ("acl")',
      'max_entries=99',
      'next tables: 2-3',
      'instructions: apply_actions goto_table',
      'actions: output supported on Set-Field: eth_src',
      'arbitrary mask: eth_dst',
    ],
  ],
};
