import { describe, expect, test } from 'vitest';
import {
  Action,
  DecodeError,
  decode,
  EncodeError,
  encode,
  encodeInto,
  Instruction,
  jsonToWire,
  matchKey,
  neutralActions,
  OF_VERSIONS,
  Port,
  PrerequisiteError,
  VersionMismatchError,
  wireToJson,
} from '../src/index.ts';

const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');
const flowMod = (version, flow) => encode({ version, type: 'flow_mod', ...flow });
const tcp = { eth_type: 0x0800, ip_proto: 6 };

describe('known bytes', () => {
  const flow = {
    xid: 7,
    priority: 100,
    cookie: 0xfedcba9876543211n,
    match: { tcp_dst: 80, ipv4_dst: '10.1.2.3/16', ...tcp },
    actions: [Action.output(Port.CONTROLLER)],
  };

  test('one flow for 1.3, with prerequisites first', () => {
    expect(flowMod('1.3', flow)).toEqual(
      hex(`040e0070 00000007 fedcba9876543211 0000000000000000 00 00 0000 0000 0064
      ffffffff ffffffff ffffffff 0000 0000
      00010021 80000a02 0800 80001401 06 80001c02 0050 80001908 0a010000 ffff0000 00000000000000
      00040018 00000000 00000010 fffffffd ffff 000000000000`),
    );
  });

  test('the same flow for 1.0', () => {
    expect(flowMod('1.0', flow)).toEqual(
      hex(`010e0050 00000007 0034204f 0000 000000000000 000000000000 0000 00 00 0800 00 06 0000
      00000000 0a010000 0000 0050 fedcba9876543211 0000 0000 0000 0064 ffffffff ffff 0000 00000008 fffd ffff`),
    );
  });

  test('a hello of a newer version can be read', () => {
    expect(decode(hex('06000010 00000001 00010008 00000052'))).toEqual({
      version: '1.3',
      wire_version: 6,
      type: 'hello',
      xid: 1,
      elements: [{ type: 'versionbitmap', versions: [1, 4, 6] }],
    });
  });

  test('the body of a 1.0 hello may be anything', () => {
    expect(decode(hex('0100000b 00000001 616263')).elements).toEqual([]);
  });

  test('error numbers get the names of their own version', () => {
    expect(decode(hex('0101000c 00000001 0003 0000'))).toMatchObject({
      error_type: 'flow_mod_failed',
      code: 'table_full',
    });
    expect(decode(hex('0401000c 00000001 0003 0000'))).toMatchObject({
      error_type: 'bad_instruction',
      code: 'unknown_inst',
    });
    expect(decode(hex('0401000c 00000001 0063 0002'))).toMatchObject({ error_type: 99, code: 2 });
  });
});

describe('flows', () => {
  test.each([
    { vlan_vid: 0 },
    { vlan_vid: 'none' },
    { vlan_vid: 'present', vlan_pcp: 5 },
    { in_port: Port.LOCAL },
  ])('%o means the same in both versions', (match) => {
    for (const version of OF_VERSIONS) expect(decode(flowMod(version, { match })).match).toEqual(match);
  });

  test('fields that few switches have, and masks, come back', () => {
    for (const match of [
      { in_port: 1, in_phy_port: 2, eth_type: 0x88e7, pbb_isid: { value: 0xabcd00, mask: 0xffff00 } },
      { eth_type: 0x86dd, ipv6_exthdr: 0x1ff, vlan_vid: { value: 0x1010, mask: 0x1ff0 } },
      { oxm_ffff_2a_4f4e4600: hex('0012'), oxm_8000_0e: { value: hex('0400'), mask: hex('fc00') } },
    ])
      expect(decode(flowMod('1.3', { match })).match).toEqual(match);
  });

  test('actions are translated for 1.0, and back', () => {
    const match = { eth_type: 0x0800, ip_proto: 17 };
    const actions = [
      Action.popVlan(),
      Action.setField('vlan_vid', 9),
      Action.setField('eth_dst', '02:00:00:00:00:01'),
      Action.setField('ip_dscp', 46),
      Action.setField('udp_dst', 53),
      Action.setQueue(3),
      Action.output(2),
    ];
    const written = decode(
      flowMod('1.0', {
        match,
        instructions: [Instruction.applyActions(...actions.toSpliced(1, 0, Action.pushVlan()))],
      }),
    ).actions;
    expect(written).toEqual([
      { type: 'strip_vlan' },
      { type: 'set_vlan_vid', vlan_vid: 9 },
      { type: 'set_dl_dst', dl_addr: '02:00:00:00:00:01' },
      { type: 'set_nw_tos', nw_tos: 184 },
      { type: 'set_tp_dst', tp_port: 53 },
      { type: 'enqueue', port: 2, queue_id: 3 },
    ]);
    expect(neutralActions(written, match)).toEqual(actions);
  });

  test.each([
    { table_id: 1 },
    { cookie_mask: 1n },
    { out_group: 1 },
    { flags: ['reset_counts'] },
    { match: { metadata: 1n } },
    { match: { in_port: 70000 } },
    { match: { vlan_vid: 'present' } },
    { match: { oxm_0001_00: hex('00') } },
    { match: { eth_type: 0x86dd, ip_proto: 6 } },
    { match: { eth_dst: { value: '01:00:00:00:00:00', mask: '01:00:00:00:00:00' } } },
    { match: { ...tcp, ipv4_src: { value: '10.0.0.1', mask: '255.0.0.255' } } },
    { actions: [Action.group(1)] },
    { actions: [Action.pushVlan()] },
    { actions: [Action.setField('ip_ecn', 1)] },
    { actions: [Action.setQueue(1), Action.output(Port.FLOOD)] },
    { instructions: [Instruction.gotoTable(1)] },
    { type: 'group_mod', group_id: 1 },
    { type: 'multipart_request', kind: 'port_desc' },
  ])('%o needs 1.3', (flow) => {
    expect(() => flowMod('1.3', flow)).not.toThrow();
    expect(() => flowMod('1.0', flow)).toThrow(VersionMismatchError);
    expect(() => flowMod('1.0', flow)).toThrow(/Not supported before version 1\.3$/);
  });

  test('what 1.3 dropped says so', () => {
    expect(() => flowMod('1.3', { flags: ['emerg'] })).toThrow(/emerg: Not supported after version 1\.0$/);
  });

  test.each([
    [{ tcp_dst: 80 }, 'ip_proto 6'],
    [{ ...tcp, udp_dst: 53 }, 'ip_proto 17'],
    [{ tcp_dst: 80, ip_proto: 6 }, 'eth_type 0x0800 or 0x86dd'],
    [{ vlan_vid: 'none', vlan_pcp: 1 }, 'vlan_vid with a tag'],
  ])('%o lacks %s', (match, needed) => {
    for (const version of OF_VERSIONS) {
      expect(() => flowMod(version, { match })).toThrow(PrerequisiteError);
      expect(() => flowMod(version, { match })).toThrow(needed);
    }
  });

  test("another program's faulty match is kept as it was", () => {
    const bytes = flowMod('1.3', { match: { tcp_dst: 80 }, verbatim: true });
    expect(decode(bytes).verbatim).toBe(true);
    expect(encode(decode(bytes))).toEqual(bytes);
  });

  test('matchKey ignores spelling, and nothing else', () => {
    const key = matchKey({ eth_src: 'AA-BB-CC-00-00-01', ipv4_src: '0.0.0.0/0', ipv4_dst: '10.1.2.3/8' });
    const eth_src = { value: 'aa:bb:cc:00:00:01', mask: 'ff:ff:ff:ff:ff:ff' };
    expect(matchKey({ ipv4_dst: { value: '10.0.0.0', mask: '255.0.0.0' }, eth_src })).toBe(key);
    expect(matchKey({ ipv4_dst: '10.0.0.0/9', eth_src })).not.toBe(key);
    expect(matchKey({ vlan_vid: 0 })).not.toBe(matchKey({ vlan_vid: 'none' }));
  });
});

describe('bad input', () => {
  test.each([
    [{ priority: 65536 }, 'flow_mod.priority: Expected a whole number from 0 to 65535, but got 65536'],
    [{ cookie: 2 ** 60 }, 'flow_mod.cookie: Expected an unsigned 64-bit value'],
    [{ match: { eth_dts: 1 } }, 'flow_mod.match.eth_dts: There is no such match field'],
    [{ match: { eth_dst: '00:11' } }, 'flow_mod.match.eth_dst: "00:11" is not a MAC address'],
    [{ match: { vlan_vid: 4096 } }, 'from 0 to 4095'],
    [{ match: { ...tcp, ip_dscp: 64 } }, 'from 0 to 63'],
    [{ match: { ...tcp, tcp_dst: { value: 1, mask: 1 } } }, 'takes no mask'],
    [{ actions: [Action.output(1), { type: 'output' }] }, 'flow_mod.actions.1.port: Expected a value'],
    [{ actions: [Action.setField('ipv4_dst', '10.0.0.0/8')] }, 'without a mask'],
    [{ actions: [Action.setField('eth_dst', undefined)] }, 'Expected a value'],
    [{ actions: [Action.output(1)], instructions: [Instruction.applyActions()] }, 'not both'],
    [{ actions: [{ type: 'unknown', code: 0 }] }, 'code 0 is output'],
    [{ actions: Array(9000).fill(Action.output(1)) }, 'longer than the limit of 65535 bytes'],
  ])('case %# is refused', (flow, message) => {
    for (const version of OF_VERSIONS) {
      expect(() => flowMod(version, flow)).toThrow(EncodeError);
      expect(() => flowMod(version, flow)).toThrow(message);
    }
  });

  test.each([
    ['05020008 00000000', 'version byte is 5', 0],
    ['04630008 00000000', 'no message type 99', 1],
    ['04020000 00000000', 'length 0', 0],
    ['010d0018 00000000 ffffffff 0001 0008 00000000 00000000', 'The action has length 0', 16],
    ['010d0018 00000000 ffffffff 0001 0008 00000010 00000000', 'only 8 bytes of the action list remain', 16],
    ['04130014 00000000 0001 0000 00000000 0000 0000', 'The flow has length 0', 16],
  ])('%s: %s', (bytes, problem, offset) => {
    expect(() => decode(hex(bytes))).toThrow(DecodeError);
    expect(() => decode(hex(bytes))).toThrow(new RegExp(`${problem}.*at byte ${offset}\\)`));
  });

  test('a failed message leaves nothing in the next', () => {
    const before = flowMod('1.0', {});
    expect(() => flowMod('1.0', { match: { eth_src: 'ff:ff:ff:ff:ff:fg' } })).toThrow();
    expect(flowMod('1.0', {})).toEqual(before);
  });
});

test('encodeInto writes only a whole message', () => {
  const target = Buffer.alloc(12, 0xee);
  expect(encodeInto(target, 5, { type: 'barrier_request' }, '1.3', 1)).toBe(-1);
  expect(encodeInto(target, 2, { type: 'barrier_request' }, '1.3', 1)).toBe(10);
  expect(target).toEqual(hex('eeee 04140008 00000001 eeee'));
});

test('a decoded message is frozen and outlives its bytes', () => {
  const bytes = encode({
    version: '1.3',
    type: 'packet_out',
    actions: [Action.output(1)],
    data: hex('abcd'),
  });
  const message = decode(bytes);
  bytes.fill(0);
  expect(message.data).toEqual(hex('abcd'));
  expect([message, message.actions, message.actions[0]].map(Object.isFrozen)).toEqual([true, true, true]);
});

describe('JSON', () => {
  test('keeps odd padding until the message is edited', () => {
    const bytes = hex('04110010 00000001 05 aabbcc 00000003');
    const json = wireToJson(bytes);
    expect(jsonToWire(json)).toEqual(bytes);
    expect(jsonToWire({ ...json, table_id: 6 })).toEqual(hex('04110010 00000001 06 000000 00000003'));
  });

  test('refuses a misspelt field at any depth', () => {
    const flow = { version: '1.3', type: 'flow_mod' };
    expect(() => jsonToWire({ ...flow, prio: 1 })).toThrow('no field "prio"');
    expect(() => jsonToWire({ ...flow, actions: [{ type: 'output', port: 1, maxlen: 1 }] })).toThrow(
      'no field "maxlen"',
    );
  });
});
