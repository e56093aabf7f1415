import type { Frame } from '@caravan/packet';
import type { MatchFields } from '../model/match.ts';

type Header = (frame: Frame) => Partial<MatchFields> | undefined;

const HEADERS: readonly Header[] = [
  ({ ethernet }) => ethernet && { eth_dst: ethernet.dst, eth_src: ethernet.src, eth_type: ethernet.type },
  ({ vlans: [tag] }) => (tag ? { vlan_vid: tag.vid, vlan_pcp: tag.pcp } : { vlan_vid: 'none' }),
  ({ mpls: [top, below] }) => top && { mpls_label: top.label, mpls_tc: top.tc, mpls_bos: below ? 0 : 1 },
  ({ arp }) =>
    arp && {
      arp_op: arp.op,
      arp_spa: arp.senderIp,
      arp_tpa: arp.targetIp,
      arp_sha: arp.senderMac,
      arp_tha: arp.targetMac,
    },
  ({ ipv4: ip }) =>
    ip && { ip_dscp: ip.dscp, ip_ecn: ip.ecn, ip_proto: ip.protocol, ipv4_src: ip.src, ipv4_dst: ip.dst },
  ({ ipv6: ip }) =>
    ip && {
      ip_dscp: ip.dscp,
      ip_ecn: ip.ecn,
      ip_proto: ip.protocol,
      ipv6_src: ip.src,
      ipv6_dst: ip.dst,
      ipv6_flabel: ip.flowLabel,
    },
  ({ tcp }) => tcp && { tcp_src: tcp.srcPort, tcp_dst: tcp.dstPort },
  ({ udp }) => udp && { udp_src: udp.srcPort, udp_dst: udp.dstPort },
  ({ sctp }) => sctp && { sctp_src: sctp.srcPort, sctp_dst: sctp.dstPort },
  ({ icmp }) => icmp && { icmpv4_type: icmp.type, icmpv4_code: icmp.code },
  ({ icmpv6 }) => icmpv6 && { icmpv6_type: icmpv6.type, icmpv6_code: icmpv6.code },
  ({ nd }) => nd && { ipv6_nd_target: nd.target, ipv6_nd_sll: nd.sourceMac, ipv6_nd_tll: nd.targetMac },
];

/** The value of each match field that the frame has. */
export function headerFields(frame: Frame): Partial<MatchFields> {
  return Object.assign({}, ...HEADERS.map((header) => header(frame)));
}
