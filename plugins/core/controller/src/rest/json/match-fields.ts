import { IpProto, type Maskable, type MatchFieldName, type VlanMatch } from '@caravan/sdk';
import { Fields, normalWord } from './structure.ts';
import {
  between,
  bytes,
  ethType,
  type Form,
  hex,
  hex64,
  ipMask,
  ipv4,
  ipv6,
  mac,
  named,
  port,
  truth,
  uint,
} from './values.ts';

export interface FieldForm {
  readonly value: Form<unknown>;
  /** Absent where OpenFlow allows no mask. */
  readonly mask?: Form<unknown>;
  /** The value's form when a mask stands beside it, if that differs. */
  readonly maskedValue?: Form<unknown>;
  /** For a field that takes no mask: the mask that changes nothing, and so is accepted. */
  readonly allBits?: number;
}

const maskable = (value: Form<unknown>, mask = value): FieldForm => ({ value, mask });
const number = (bits: number, value = uint(bits)): FieldForm => ({ value, allBits: 2 ** bits - 1 });

const VLAN_WORDS = ['none', 'present'] as const;

const vlan: Form<VlanMatch> = {
  read: (json, path) =>
    VLAN_WORDS.find((each) => typeof json === 'string' && each === normalWord(json)) ??
    between(0, 4095).read(json, path),
  write: (value) => (typeof value === 'object' ? value.value : value),
};

/** In the order of their bits. */
const HEADERS = ['no_next', 'esp', 'auth', 'dest', 'frag', 'router', 'hop', 'un_rep', 'un_seq'];
const ALL_HEADERS = 2 ** HEADERS.length - 1;

/** A header that is left out may be there or not. */
const extensionHeaders: Form<Maskable<number>> = {
  read(json, path) {
    const fields = new Fields(json, path, HEADERS);
    const bits = (test: (name: string) => boolean | undefined): number =>
      HEADERS.reduce((sum, name, bit) => (test(name) ? sum | (1 << bit) : sum), 0);
    const value = bits((name) => fields.optional(name, truth));
    const mask = bits((name) => fields.has(name));
    return mask === ALL_HEADERS ? value : { value, mask };
  },
  write(given) {
    const { value, mask } = typeof given === 'number' ? { value: given, mask: ALL_HEADERS } : given;
    return Object.fromEntries(
      HEADERS.flatMap((name, bit) => (mask & (1 << bit) ? [[name, (value & (1 << bit)) !== 0]] : [])),
    );
  },
};

const { TCP, UDP, SCTP, ICMP, ICMPV6 } = IpProto;
const PROTOCOLS = { tcp: TCP, udp: UDP, sctp: SCTP, icmp: ICMP, 'ipv6-icmp': ICMPV6, icmpv6: ICMPV6 };
const ICMP_TYPES = { echo_rep: 0, dest_unreach: 3, redir: 5, echo_req: 8, time_exceeded: 11 };
const ICMPV6_TYPES = { echo_req: 128, echo_rep: 129, rtr_sol: 133, rtr_adv: 134, nbr_sol: 135, nbr_adv: 136 };

const maskableIpv4 = maskable(ipv4, ipMask(4));
const maskableIpv6 = maskable(ipv6, ipMask(6));

export const FIELD_FORMS: Readonly<Record<MatchFieldName, FieldForm>> = {
  in_port: { value: port },
  in_phy_port: { value: port },
  metadata: maskable(hex64),
  eth_dst: maskable(mac),
  eth_src: maskable(mac),
  eth_type: number(16, ethType),
  vlan_vid: { value: vlan, maskedValue: hex(13), mask: hex(13) },
  vlan_pcp: number(3),
  ip_dscp: number(6),
  ip_ecn: number(2),
  ip_proto: number(8, named(PROTOCOLS, uint(8))),
  ipv4_src: maskableIpv4,
  ipv4_dst: maskableIpv4,
  tcp_src: number(16),
  tcp_dst: number(16),
  udp_src: number(16),
  udp_dst: number(16),
  sctp_src: number(16),
  sctp_dst: number(16),
  icmpv4_type: number(8, named(ICMP_TYPES, uint(8))),
  icmpv4_code: number(8),
  arp_op: number(16),
  arp_spa: maskableIpv4,
  arp_tpa: maskableIpv4,
  arp_sha: maskable(mac),
  arp_tha: maskable(mac),
  ipv6_src: maskableIpv6,
  ipv6_dst: maskableIpv6,
  ipv6_flabel: maskable(hex(20)),
  icmpv6_type: number(8, named(ICMPV6_TYPES, uint(8))),
  icmpv6_code: number(8),
  ipv6_nd_target: { value: ipv6 },
  ipv6_nd_sll: { value: mac },
  ipv6_nd_tll: { value: mac },
  mpls_label: number(20, hex(20)),
  mpls_tc: number(3),
  mpls_bos: number(1),
  pbb_isid: maskable(hex(24)),
  tunnel_id: maskable(hex64),
  ipv6_exthdr: { value: extensionHeaders },
};

/** A vendor's field, such as `oxm_0001_21`. */
export const EXTENSION_FORM = maskable(bytes);
