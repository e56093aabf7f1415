import type { IpAddress, Mac } from '@caravan/packet';

/** Only the bits set in `mask` are compared. */
export interface Masked<T> {
  readonly value: T;
  readonly mask: T;
}
export type Maskable<T> = T | Masked<T>;

/** A VLAN id, untagged (`none`), any tag (`present`), or the raw 1.3 value, in which 0x1000 means tagged. */
export type VlanMatch = number | 'none' | 'present' | { readonly value: number; readonly mask?: number };

/** The fields of OpenFlow 1.3, which serve for 1.0 too. An IP address may be a subnet, as in `10.0.0.0/8`. */
export interface MatchFields {
  readonly in_port: number;
  readonly in_phy_port: number;
  readonly metadata: Maskable<bigint>;
  readonly eth_dst: Maskable<Mac>;
  readonly eth_src: Maskable<Mac>;
  readonly eth_type: number;
  readonly vlan_vid: VlanMatch;
  readonly vlan_pcp: number;
  readonly ip_dscp: number;
  readonly ip_ecn: number;
  readonly ip_proto: number;
  readonly ipv4_src: Maskable<IpAddress>;
  readonly ipv4_dst: Maskable<IpAddress>;
  readonly tcp_src: number;
  readonly tcp_dst: number;
  readonly udp_src: number;
  readonly udp_dst: number;
  readonly sctp_src: number;
  readonly sctp_dst: number;
  readonly icmpv4_type: number;
  readonly icmpv4_code: number;
  readonly arp_op: number;
  readonly arp_spa: Maskable<IpAddress>;
  readonly arp_tpa: Maskable<IpAddress>;
  readonly arp_sha: Maskable<Mac>;
  readonly arp_tha: Maskable<Mac>;
  readonly ipv6_src: Maskable<IpAddress>;
  readonly ipv6_dst: Maskable<IpAddress>;
  readonly ipv6_flabel: Maskable<number>;
  readonly icmpv6_type: number;
  readonly icmpv6_code: number;
  readonly ipv6_nd_target: IpAddress;
  readonly ipv6_nd_sll: Mac;
  readonly ipv6_nd_tll: Mac;
  readonly mpls_label: number;
  readonly mpls_tc: number;
  readonly mpls_bos: number;
  readonly pbb_isid: Maskable<number>;
  readonly tunnel_id: Maskable<bigint>;
  readonly ipv6_exthdr: Maskable<number>;
}

export type MatchFieldName = keyof MatchFields;

/**
 * A field outside the spec, kept as bytes: `oxm_CLASS_FIELD` in hex, such as `oxm_0001_21`. A field of the
 * experimenter class adds the experimenter's id, as in `oxm_ffff_2a_4f4e4600`.
 */
export type ExtensionFieldName = `oxm_${string}`;

/** The packets that a flow applies to. Fields come in any order; one that is left out matches anything. */
export type Match = Partial<MatchFields> & { readonly [field: ExtensionFieldName]: Maskable<Uint8Array> };
