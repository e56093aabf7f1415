// Open vSwitch reads the frames that we build.
import { expect, test } from 'vitest';
import { encode } from '../../../packages/openflow/src/index.ts';
import { buildFrame } from '../../../packages/packet/src/index.ts';
import { FRAME_SAMPLES } from '../../support/frame-samples.ts';
import { run } from '../support/command.ts';

test.each([
  ['arp', 'arp_spa=10.0.0.1,arp_tpa=10.0.0.2,arp_op=2,arp_sha=02:00:00:00:00:01,arp_tha=02:00:00:00:00:02'],
  ['qinq', 'dl_vlan=100,dl_vlan_pcp=5'],
  ['mpls', 'mpls_label=1048575,mpls_tc=3,mpls_ttl=9,mpls_bos=0'],
  ['tcp', 'nw_tos=184,nw_ecn=1,nw_ttl=3,nw_frag=no,tp_src=40000,tp_dst=40001,tcp_flags=syn|ack'],
  ['udp6', 'ipv6_label=0xabcde,nw_tos=252,nw_ecn=2,nw_ttl=64,nw_frag=no,tp_src=40000,tp_dst=40001'],
  ['sctp', 'tp_src=40000,tp_dst=40001 sctp_csum'],
  [
    'solicitation',
    'nw_ttl=255,nw_frag=no,icmp_type=135,icmp_code=0,nd_target=2001:db8::2,nd_sll=02:00:00:00:00:01',
  ],
  ['dhcp', 'tp_src=67,tp_dst=68'],
  ['bddp', 'dl_type=0x8999'],
])('%s', async (name, fields) => {
  const message = encode({ version: '1.3', type: 'packet_out', data: buildFrame(FRAME_SAMPLES[name]) });
  expect(await run(['ovs-ofctl', 'ofp-print', message.toString('hex'), '2'])).toContain(fields);
});
