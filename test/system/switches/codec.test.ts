// Open vSwitch reads what the codec writes: a mistake made alike in both directions shows here.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encode, OF_VERSIONS } from '../../../packages/openflow/src/index.ts';
import { matches } from '../../support/openflow-parts.ts';
import { messages } from '../../support/openflow-samples.ts';
import { run } from '../support/command.ts';
import { CASES } from './codec-cases.ts';

async function print(message) {
  const text = await run(['ovs-ofctl', 'ofp-print', encode(message).toString('hex'), '2']);
  expect(text).not.toContain('***');
  return text.replace(/\s+/g, ' ');
}

const OVS_NAMES = {
  eth_dst: 'dl_dst',
  eth_src: 'dl_src',
  vlan_vid: 'dl_vlan',
  vlan_pcp: 'dl_vlan_pcp',
  ip_ecn: 'nw_ecn',
  ip_dscp: 'nw_tos',
  ipv4_src: 'nw_src',
  ipv4_dst: 'nw_dst',
  tunnel_id: 'tun_id',
  tcp_src: 'tp_src',
  tcp_dst: 'tp_dst',
  udp_src: 'tp_src',
  udp_dst: 'tp_dst',
  sctp_src: 'tp_src',
  sctp_dst: 'tp_dst',
  icmpv4_type: 'icmp_type',
  icmpv4_code: 'icmp_code',
  icmpv6_type: 'icmp_type',
  icmpv6_code: 'icmp_code',
  ipv6_flabel: 'ipv6_label',
  ipv6_nd_target: 'nd_target',
  ipv6_nd_sll: 'nd_sll',
  ipv6_nd_tll: 'nd_tll',
};

function ovsValue(name, value) {
  if (name === 'ip_dscp') return value * 4;
  if (name === 'ipv6_flabel') return `0x${value.toString(16).padStart(5, '0')}`;
  if (typeof value === 'bigint') return value === 0n ? '0' : `0x${value.toString(16)}`;
  return value.mask ? `${value.value}/${{ '255.0.0.0': 8, '255.255.255.128': 25 }[value.mask]}` : value;
}

function ovsProtocol({ eth_type, ip_proto }) {
  const transport = { 1: 'icmp', 6: 'tcp', 17: 'udp', 58: 'icmp6', 132: 'sctp6' }[ip_proto];
  return transport ?? { 2054: 'arp', 34887: 'mpls' }[eth_type];
}

describe.each(OF_VERSIONS)('ovs-ofctl reads OpenFlow %s', (version) => {
  test.each(
    CASES[version].map(([message, ...parts]) => [[message.type, message.kind].join(' '), message, parts]),
  )('%s', async (_, message, parts) => {
    const text = await print({ version, ...message });
    for (const part of parts) expect(text).toContain(part);
  });

  test('generated matches', async () => {
    await fc.assert(
      fc.asyncProperty(matches(version), async (match) => {
        const text = await print({ version, type: 'flow_mod', priority: 1, match });
        const { eth_type, ip_proto, ...rest } = match;
        const fields = Object.entries(rest).map(
          ([name, value]) => `${OVS_NAMES[name] ?? name}=${ovsValue(name, value)}`,
        );
        const expected = ['priority=1', ovsProtocol(match), ...fields].filter(Boolean);
        expect(/ADD (\S+)/.exec(text)[1].split(',').sort()).toEqual(expected.sort());
      }),
    );
  });

  test('generated port counters', async () => {
    await fc.assert(
      fc.asyncProperty(messages(version)['multipart_reply port_stats'], async (message) => {
        const text = await print(message);
        for (const stats of message.body) {
          const counter = (name) => (stats[name] === 2n ** 64n - 1n ? '?' : stats[name]);
          const side = (way) =>
            `${way} pkts=${counter(`${way}_packets`)}, bytes=${counter(`${way}_bytes`)}, drop=${counter(`${way}_dropped`)}, errs=${counter(`${way}_errors`)}`;
          expect(text).toContain(
            `${side('rx')}, frame=${counter('rx_frame_err')}, over=${counter('rx_over_err')}, crc=${counter('rx_crc_err')}`,
          );
          expect(text).toContain(`${side('tx')}, coll=${counter('collisions')}`);
        }
      }),
      { numRuns: 20 },
    );
  });
});
