import { CaravanError } from '@caravan/sdk';
import { decode, encode } from '@caravan/sdk/openflow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as part from '../../../../../test/support/openflow-parts.ts';
import { flowEnvelope, flowJson, readFlow } from '../../src/rest/json/flow.ts';
import { groupEnvelope, groupJson, readGroup } from '../../src/rest/json/group.ts';
import { meterEnvelope, meterJson, readMeter } from '../../src/rest/json/meter.ts';
import { encodable } from '../../src/rest/write.ts';

const { record, some, typed, u8, u16, u32, u64 } = part;
const overTheWire = (json) => JSON.parse(JSON.stringify(json));
const wire = (version, message) => encode({ ...message, version, xid: 0 });

/** Bits that mean nothing, and so are not listed, are cleared. */
const actions = (version) =>
  some(
    part.ACTIONS[version].map((action) => {
      if (action.type === 'set_nw_tos') return { ...action, nw_tos: action.nw_tos & 0xfc };
      return action.type === 'output' && action.port !== 0xfffffffd ? { ...action, max_len: 0 } : action;
    }),
  );

const instructions = fc.uniqueArray(
  fc.oneof(
    typed('apply_actions write_actions', { actions: actions('1.3').filter(({ length }) => length > 0) }),
    typed('clear_actions'),
    typed('goto_table', { table_id: fc.nat(254) }),
    typed('meter', { meter_id: u32 }),
    typed('write_metadata', { metadata: u64, metadata_mask: u64 }),
    part.vendor,
  ),
  { selector: ({ type }) => type, maxLength: 4 },
);

const masked = record({
  eth_type: part.just(0x86dd),
  metadata: record({ value: u64, mask: u64 }),
  eth_dst: record({ value: part.mac, mask: part.mac }),
  vlan_vid: fc.oneof(part.name('none present'), record({ value: fc.nat(0x1fff), mask: fc.nat(0x1fff) })),
  ipv6_exthdr: fc.oneof(fc.nat(511), record({ value: fc.nat(511), mask: fc.nat(510) })),
});

/** As a switch would report them. */
const flows = (version) =>
  record({
    priority: u16,
    cookie: u64,
    idle_timeout: u16,
    hard_timeout: u16,
    ...(version === '1.0'
      ? { match: part.matches(version), actions: actions(version) }
      : {
          match: fc.oneof(part.matches(version), masked),
          table_id: fc.nat(254),
          flags: part.flags('send_flow_rem check_overlap no_byte_counts'),
          instructions,
        }),
  }).map((flow) => {
    const sent = wire(version, { type: 'flow_mod', ...flow });
    const stats = { table_id: 0, ...decode(sent), packet_count: 1n, byte_count: 2n ** 60n };
    return { sent, listed: overTheWire(flowJson(stats, 'an.app')) };
  });

const flowReader = (version) =>
  encodable(
    { version },
    readFlow(version, () => 'add'),
  );

/** The same JSON in capitals, with numbers as hex strings and with keys and match fields backwards. */
function respelt(json, key?: string) {
  if (Array.isArray(json)) return (key === 'match' ? json.toReversed() : json).map((item) => respelt(item));
  if (typeof json === 'number') return `0x${json.toString(16)}`;
  if (typeof json !== 'object') return String(json).toUpperCase();
  const entries = Object.entries(json).toReversed();
  return Object.fromEntries(entries.map(([name, value]) => [name.toUpperCase(), respelt(value, name)]));
}

test.each(['1.0', '1.3'])('a listed %s flow gives the same flow back, however it is spelt', (version) => {
  fc.assert(
    fc.property(flows(version), ({ sent, listed }) => {
      for (const body of [{ flow: listed }, respelt({ flows: [listed] })])
        expect(decode(wire(version, flowEnvelope.openOne(body, flowReader(version))))).toEqual(decode(sent));
    }),
    { numRuns: 150 },
  );
});

test('listed groups and meters give the same bytes back', () => {
  const bucket = record({ weight: u16, watch_port: u32, watch_group: u32, actions: actions('1.3') });
  const limit = { rate: u32, burst_size: u32 };
  const band = fc.oneof(
    typed('drop', limit),
    typed('dscp_remark', { ...limit, prec_level: u8 }),
    typed('experimenter', { ...limit, experimenter: u32, data: part.eightBytes }),
  );
  const groups = typed('group_mod', {
    group_id: u16,
    group_type: part.name('all select indirect ff'),
    buckets: some(bucket),
  });
  const meters = typed('meter_mod', {
    meter_id: part.realPort,
    flags: fc.tuple(part.name('kbps pktps'), part.flags('burst stats')).map((flags) => flags.flat()),
    bands: some(band),
  });
  fc.assert(
    fc.property(groups, meters, (group, meter) => {
      const groupBack = groupEnvelope.openOne(respelt(overTheWire(groupJson(group))), readGroup());
      const meterBack = meterEnvelope.openOne(respelt(overTheWire(meterJson(meter))), readMeter());
      expect([wire('1.3', groupBack), wire('1.3', meterBack)]).toEqual([
        wire('1.3', group),
        wire('1.3', meter),
      ]);
    }),
  );
});

test('a flow with any value in any place is read or refused, and never fails otherwise', () => {
  const placesIn = (json) =>
    typeof json === 'object' ? Object.keys(json).flatMap((key) => [[json, key], ...placesIn(json[key])]) : [];
  fc.assert(
    fc.property(
      flows('1.3'),
      fc.nat(),
      fc.jsonValue(),
      part.name('1.0 1.3'),
      ({ listed }, index, value, version) => {
        const body = structuredClone({ flow: listed });
        const places = placesIn(body);
        const [parent, key] = places[index % places.length];
        parent[key] = value;
        try {
          flowEnvelope.open(body, flowReader(version));
        } catch (error) {
          expect(error).toBeInstanceOf(CaravanError);
          expect(error.kind).toBe('invalid');
        }
      },
    ),
    { numRuns: 500 },
  );
});
