import { Action, CaravanError, Instruction, Port } from '@caravan/sdk';
import { describe, expect, test } from 'vitest';
import { flowEnvelope, readFlow } from '../../src/rest/json/flow.ts';
import { groupEnvelope, readGroup } from '../../src/rest/json/group.ts';
import { matchJson, readMatch } from '../../src/rest/json/match.ts';
import { meterEnvelope, readMeter } from '../../src/rest/json/meter.ts';
import { counterJson } from '../../src/rest/json/schemas.ts';

const flowsIn = (body, version = '1.3') =>
  flowEnvelope.open(
    body,
    readFlow(version, () => 'add'),
  );
const flow = (fields, version?) => flowsIn({ flow: { priority: 1, match: [], ...fields } }, version)[0];

function refusal(attempt: () => unknown): string {
  try {
    attempt();
  } catch (error) {
    if (error instanceof CaravanError && error.kind === 'invalid') return error.message;
    throw error;
  }
  return 'accepted';
}

describe('a match field', () => {
  test.each([
    [{ ETH_TYPE: 'IPv4' }, { eth_type: 'ipv4' }],
    [{ 'eth-type': '0X0806' }, { eth_type: 'arp' }],
    [{ eth_type: 34997 }, { eth_type: '0x88b5' }],
    [{ ip_proto: ' 58 ' }, { ip_proto: 'ipv6-icmp' }],
    [{ tcp_dst: '443' }, { tcp_dst: 443 }],
    [{ tcp_dst: 443, mask: '0xffff' }, { tcp_dst: 443 }],
    [{ in_port: 'local' }, { in_port: 'LOCAL' }],
    [{ eth_src: 'AA-BB-CC-00-11-22' }, { eth_src: 'aa:bb:cc:00:11:22' }],
    [
      { eth_dst: 'aabb.cc00.0000/ffff.ff00.0000' },
      { eth_dst: 'aa:bb:cc:00:00:00', mask: 'ff:ff:ff:00:00:00' },
    ],
    [{ ipv4_dst: '10.1.0.0/16' }, { ipv4_dst: '10.1.0.0', mask: '255.255.0.0' }],
    [
      { mask: 8, arp_spa: '10.0.0.0' },
      { arp_spa: '10.0.0.0', mask: '255.0.0.0' },
    ],
    [{ ipv6_src: '2001:DB8:0::/32' }, { ipv6_src: '2001:db8::', mask: 'ffff:ffff::' }],
    [{ vlan_vid: 'Present' }, { vlan_vid: 'present' }],
    [{ vlan_vid: 0 }, { vlan_vid: 0 }],
    [
      { vlan_vid: 4112, mask: '0x1ff0' },
      { vlan_vid: '0x1010', mask: '0x1ff0' },
    ],
    [{ metadata: '18446744073709551615' }, { metadata: '0xffffffffffffffff' }],
    [{ mpls_label: 100 }, { mpls_label: '0x64' }],
    [{ pbb_isisd: 5 }, { pbb_isid: '0x5' }],
    [{ icmpv4_type: 5 }, { icmpv4_type: 'redir' }],
    [{ icmpv6_type: 'NBR_ADV' }, { icmpv6_type: 'nbr_adv' }],
    [{ ipv6_exthdr: { frag: 'true', esp: false } }, { ipv6_exthdr: { esp: false, frag: true } }],
    [
      { oxm_0001_21: '00 2A', mask: '00ff' },
      { oxm_0001_21: '0x002a', mask: '0x00ff' },
    ],
  ])('%j is listed as %j', (given, listed) => {
    expect(matchJson(readMatch([given], 'match'))).toEqual([listed]);
  });

  test('names stand for the numbers of the standards', () => {
    const given = { icmpv6_type: 'nbr_sol', eth_type: 'prv_brdg', ipv6_exthdr: { frag: true, hop: false } };
    expect(readMatch(given, '')).toEqual({
      icmpv6_type: 135,
      eth_type: 0x88a8,
      ipv6_exthdr: { value: 0x10, mask: 0x50 },
    });
  });
});

test.each([
  [{ priorty: 1 }, 'Invalid JSON format: flow.priorty: unknown field. Did you mean "priority"?'],
  [
    { match: [{ in_port: 1 }, { ipv4_dest: '' }] },
    'flow.match[1].ipv4_dest: unknown field. Did you mean "ipv4_dst"?',
  ],
  [{ match: { nw_dst: '' } }, 'flow.match.nw_dst: unknown field. Did you mean "ipv4_dst"?'],
  [{ match: { constructor: 1 } }, 'flow.match.constructor: unknown field'],
  [
    { instructions: [{ apply_actions: [{ ouput: 1 }] }] },
    'instructions[0].apply_actions[0].ouput: unknown field. Did you mean "output"?',
  ],
  [{ actions: [{ output: 'CONTROLER' }] }, 'Did you mean "controller"?'],
  [{ flow_mod_flags: ['send_flow_removed'] }, 'Did you mean "send_flow_rem"?'],
  [{ match: null }, 'flow.match: this field is required'],
  [{ PRIORITY: 2 }, 'flow.priority: given twice'],
  [{ priority: 65536 }, 'flow.priority: expected a whole number from 0 to 65535'],
  [{ priority: '' }, 'flow.priority: expected a whole number'],
  [{ cookie: 2 ** 60 }, 'flow.cookie: expected a whole number'],
  [{ cookie: '0x10000000000000000' }, 'flow.cookie: expected a whole number'],
  [{ match: [{ eth_type: '0800' }] }, 'in decimal or as "0x" and hex, not "0800"'],
  [{ match: [{ in_port: null }] }, 'flow.match[0].in_port: expected'],
  [{ match: [{ vlan_vid: 4096 }] }, 'from 0 to 4095'],
  [{ match: [{ tcp_dst: 1 }, { tcp_dst: 2 }] }, 'flow.match[1].tcp_dst: given twice'],
  [{ match: [{ tcp_dst: '80/0xfff0' }] }, 'allows no mask'],
  [{ match: [{ mask: '255.0.0.0' }] }, 'a mask belongs in an object with exactly one field'],
  [{ match: [{ ipv4_src: '10.0.0.0/8', mask: '255.0.0.0' }] }, 'a prefix or a mask, not both'],
  [{ match: [{ ipv4_src: '10.0.0.0/33' }] }, 'from 0 to 32'],
  [{ actions: [{ output: 1, pop_vlan: true }] }, 'exactly one action'],
  [{ actions: [{ output: 1, port: 2 }] }, 'actions[0].port: this field belongs beside set_queue'],
  [{ actions: [{ set_field: {} }] }, 'name the field to set'],
  [{ instructions: [{ meter: 1 }, { meter: 2 }] }, 'meter is given twice'],
])('a flow with %j is refused', (fields, message) => {
  expect(refusal(() => flow(fields))).toContain(message);
});

test('an envelope may be left out, but not misspelt', () => {
  const bare = { priority: 7, match: [] };
  for (const body of [bare, [bare], { Flows: [bare], version: '1.3.0' }])
    expect(flowsIn(body)).toMatchObject([{ priority: 7 }]);
  expect(refusal(() => flowsIn({ flwo: bare }))).toContain('flwo: unknown field. Did you mean "flow"?');
  expect(refusal(() => flowsIn({ flow: bare, flows: [] }))).toContain('either "flow" or "flows"');
  expect(refusal(() => flowsIn(Array(10_001).fill(bare)))).toContain('at most 10000 flows');
});

test('flows are read as hp-sdn-client writes them', () => {
  const actions = [
    [{ experimenter: '0x2320' }, { data: '0x01' }],
    [{ dec_mpls_ttls: true }, { output: 'flood' }],
  ];
  expect(flow({ actions, instructions: [], flow_mod_flags: [] }).actions).toEqual([
    { type: 'experimenter', experimenter: 0x2320, data: Buffer.from([1]) },
    { type: 'dec_mpls_ttl' },
    Action.output(Port.FLOOD),
  ]);
  expect(
    flow({ instructions: { apply_actions: [{ output: [1, 2] }], write_actions: [] } }).instructions,
  ).toEqual([Instruction.applyActions(Action.output(1), Action.output(2))]);
});

test('a queue with a port works on both versions, and 1.0 ignores the table', () => {
  const fields = { table_id: 100, actions: [{ set_queue: 2, port: 9 }] };
  expect(flow(fields, '1.0')).toMatchObject({
    table_id: undefined,
    actions: [{ type: 'enqueue', queue_id: 2, port: 9 }],
  });
  expect(flow(fields)).toMatchObject({ table_id: 100, actions: [Action.setQueue(2), Action.output(9)] });
});

test('groups and meters get the defaults that make them work, and refuse contradictions', () => {
  const group = (body, id?) => groupEnvelope.openOne(body, readGroup(id));
  const meter = (body) => meterEnvelope.openOne({ id: 1, ...body }, readMeter());
  expect(group({ type: 'SELECT', buckets: [{}], bucket_stats: [] }, 4)).toMatchObject({
    command: 'modify',
    group_id: 4,
    buckets: [{ weight: 1 }],
  });
  expect(meter({ flags: ['stats'], bands: [] }).flags).toEqual(['kbps', 'stats']);
  expect(refusal(() => group({ id: 5, type: 'all' }, 4))).toContain('the body says 5, but the URL 4');
  expect(refusal(() => group({ id: 0xfffffffc, command: 'delete' }))).toContain('group.id: expected');
  expect(refusal(() => meter({ flags: ['kbps', 'pktps'], bands: [] }))).toContain('not both');
  expect(refusal(() => meter({ bands: [{ mtype: 'drop', rate: 1, prec_level: 1 }] }))).toContain(
    'no prec_level',
  );
});

test('a counter is a number for as long as that is exact', () => {
  expect([2n ** 53n - 1n, 2n ** 53n + 1n, 2n ** 64n - 1n].map(counterJson)).toEqual([
    9007199254740991,
    '9007199254740993',
    'n/a',
  ]);
});
