import { EthType, IpProto } from '@caravan/packet';
import { EncodeError, PrerequisiteError } from '../model/errors.ts';
import type { MatchFieldName } from '../model/match.ts';
import type { Codec, Fields } from '../wire/codec.ts';
import { ipv4, ipv6, mac, u8, u16, u24, u32, u64 } from '../wire/scalars.ts';

interface Prerequisite {
  readonly field: MatchFieldName;
  /** Any value will do if there is no list. */
  readonly values?: readonly number[];
}

interface FieldFacts {
  readonly maskable?: boolean;
  /** Where the field is narrower than its bytes. */
  readonly bits?: number;
  readonly needs?: Prerequisite;
}

export interface MatchField extends FieldFacts {
  readonly name: MatchFieldName;
  readonly code: number;
  readonly size: number;
  readonly codec: Codec;
}

const SIZES = new Map([
  [u8, 1],
  [u16, 2],
  [u24, 3],
  [u32, 4],
  [u64, 8],
  [mac, 6],
  [ipv4, 4],
  [ipv6, 16],
]);

const maskable = true;
const over = (field: MatchFieldName, ...values: number[]): Prerequisite => ({ field, values });
const overIp = over('eth_type', EthType.IPV4, EthType.IPV6);
const overIpv4 = over('eth_type', EthType.IPV4);
const overIpv6 = over('eth_type', EthType.IPV6);
const overArp = over('eth_type', EthType.ARP);
const overMpls = over('eth_type', EthType.MPLS, EthType.MPLS_MULTICAST);
const [SOLICITATION, ADVERTISEMENT] = [135, 136];

/** In the order of the spec's field numbers. */
const TABLE: Record<MatchFieldName, readonly [Codec, FieldFacts?]> = {
  in_port: [u32],
  in_phy_port: [u32, { needs: { field: 'in_port' } }],
  metadata: [u64, { maskable }],
  eth_dst: [mac, { maskable }],
  eth_src: [mac, { maskable }],
  eth_type: [u16],
  vlan_vid: [u16, { maskable, bits: 13 }],
  vlan_pcp: [u8, { bits: 3, needs: { field: 'vlan_vid' } }],
  ip_dscp: [u8, { bits: 6, needs: overIp }],
  ip_ecn: [u8, { bits: 2, needs: overIp }],
  ip_proto: [u8, { needs: overIp }],
  ipv4_src: [ipv4, { maskable, needs: overIpv4 }],
  ipv4_dst: [ipv4, { maskable, needs: overIpv4 }],
  tcp_src: [u16, { needs: over('ip_proto', IpProto.TCP) }],
  tcp_dst: [u16, { needs: over('ip_proto', IpProto.TCP) }],
  udp_src: [u16, { needs: over('ip_proto', IpProto.UDP) }],
  udp_dst: [u16, { needs: over('ip_proto', IpProto.UDP) }],
  sctp_src: [u16, { needs: over('ip_proto', IpProto.SCTP) }],
  sctp_dst: [u16, { needs: over('ip_proto', IpProto.SCTP) }],
  icmpv4_type: [u8, { needs: over('ip_proto', IpProto.ICMP) }],
  icmpv4_code: [u8, { needs: over('ip_proto', IpProto.ICMP) }],
  arp_op: [u16, { needs: overArp }],
  arp_spa: [ipv4, { maskable, needs: overArp }],
  arp_tpa: [ipv4, { maskable, needs: overArp }],
  arp_sha: [mac, { maskable, needs: overArp }],
  arp_tha: [mac, { maskable, needs: overArp }],
  ipv6_src: [ipv6, { maskable, needs: overIpv6 }],
  ipv6_dst: [ipv6, { maskable, needs: overIpv6 }],
  ipv6_flabel: [u32, { maskable, bits: 20, needs: overIpv6 }],
  icmpv6_type: [u8, { needs: over('ip_proto', IpProto.ICMPV6) }],
  icmpv6_code: [u8, { needs: over('ip_proto', IpProto.ICMPV6) }],
  ipv6_nd_target: [ipv6, { needs: over('icmpv6_type', SOLICITATION, ADVERTISEMENT) }],
  ipv6_nd_sll: [mac, { needs: over('icmpv6_type', SOLICITATION) }],
  ipv6_nd_tll: [mac, { needs: over('icmpv6_type', ADVERTISEMENT) }],
  mpls_label: [u32, { bits: 20, needs: overMpls }],
  mpls_tc: [u8, { bits: 3, needs: overMpls }],
  mpls_bos: [u8, { bits: 1, needs: overMpls }],
  pbb_isid: [u24, { maskable, needs: over('eth_type', EthType.PBB) }],
  tunnel_id: [u64, { maskable }],
  ipv6_exthdr: [u16, { maskable, bits: 9, needs: overIpv6 }],
};

export const MATCH_FIELD_NAMES = Object.freeze(Object.keys(TABLE) as MatchFieldName[]);

export const FIELDS_BY_CODE: readonly MatchField[] = MATCH_FIELD_NAMES.map((name, code) => {
  const [codec, { maskable, bits, needs } = {}] = TABLE[name];
  return { name, code, codec, size: SIZES.get(codec) ?? 0, maskable, bits, needs };
});

export const FIELDS: ReadonlyMap<unknown, MatchField> = new Map(
  FIELDS_BY_CODE.map((field) => [field.name, field]),
);

export function fieldNamed(name: unknown): MatchField {
  const field = FIELDS.get(name);
  if (field) return field;
  throw new EncodeError(`There is no such match field; the fields are ${MATCH_FIELD_NAMES.join(', ')}`);
}

export function hasPrerequisite({ needs }: MatchField, match: Fields): boolean {
  if (!needs) return true;
  const value = match[needs.field];
  return needs.values ? needs.values.includes(value as number) : value !== undefined && value !== 'none';
}

export function checkPrerequisite(field: MatchField, match: Fields): void {
  if (!field.needs || hasPrerequisite(field, match)) return;
  const { field: name, values } = field.needs;
  const shown = values?.map((value) =>
    name === 'eth_type' ? `0x${value.toString(16).padStart(4, '0')}` : value,
  );
  const anyValue = name === 'vlan_vid' ? 'with a tag' : 'too';
  throw new PrerequisiteError(field.name, `${name} ${shown?.join(' or ') ?? anyValue}`);
}
