// Generated values, matches and actions, in the form that `decode` gives them back.
import fc from 'fast-check';
import { type OfVersion, Port } from '../../packages/openflow/src/index.ts';
import { ipFromBytes, readMac } from '../../packages/packet/src/index.ts';

export const just = fc.constant;
const oneOf = fc.constantFrom;
const bits = (count: number) => fc.integer({ min: 0, max: 2 ** count - 1 });
export const raw = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
export const some = <T>(item: fc.Arbitrary<T>) => fc.array(item, { maxLength: 3 });
export const flags = (names: string) => fc.subarray(names.split(' '));
export const name = (names: string) => oneOf(...names.split(' '));
export const all = (names: string, value: fc.Arbitrary<unknown>) =>
  Object.fromEntries(names.split(' ').map((key) => [key, value]));
export const record = (fields: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(fields, { noNullPrototype: true });
export const typed = (types: string, fields = {}) => record({ type: name(types), ...fields });

export const [u8, u16, u32] = [bits(8), bits(16), bits(32)];
export const u64 = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
export const data = fc.uint8Array({ maxLength: 20 }).map((bytes) => Buffer.from(bytes));
export const eightBytes = raw(8).map((bytes) => Buffer.from(bytes));
export const text = fc.string({ maxLength: 15 });
export const mac = raw(6).map((bytes) => readMac(bytes, 0));
const ipv4 = raw(4).map(ipFromBytes);
const ipv6 = raw(16).map(ipFromBytes);
export const realPort = fc.integer({ min: 1, max: 0xfeff });
export const port = fc.oneof(realPort, oneOf(Port.CONTROLLER, Port.FLOOD, Port.LOCAL, Port.IN_PORT));
const subnet = oneOf(
  { value: '10.0.0.0', mask: '255.0.0.0' },
  { value: '192.0.2.128', mask: '255.255.255.128' },
);

export function matches(version: OfVersion) {
  const since13 = (fields: object) => (version === '1.3' ? fields : {});
  const address = fc.oneof(ipv4, subnet);
  const link = {
    in_port: realPort,
    ...since13({ metadata: u64, tunnel_id: u64 }),
    eth_dst: mac,
    eth_src: mac,
  };
  const ip = {
    ...link,
    eth_type: just(0x0800),
    ip_dscp: bits(6),
    ...since13({ ip_ecn: bits(2) }),
    ipv4_src: address,
    ipv4_dst: address,
  };
  const ip6 = { eth_type: just(0x86dd), ipv6_src: ipv6, ipv6_dst: ipv6, ipv6_flabel: bits(20) };
  const nd = { ...ip6, ip_proto: just(58), icmpv6_code: just(0), ipv6_nd_target: ipv6 };
  const only13 = [
    { ...ip6, ip_proto: just(132), sctp_src: u16, sctp_dst: u16 },
    { ...ip6, ip_proto: just(58), icmpv6_type: just(135), ...nd, ipv6_nd_sll: mac },
    { ...ip6, ip_proto: just(58), icmpv6_type: just(136), ...nd, ipv6_nd_tll: mac },
    { eth_type: just(0x8847), mpls_label: bits(20), mpls_tc: bits(3), mpls_bos: bits(1) },
  ];
  return fc.oneof(
    ...[
      {},
      { ...link, vlan_vid: bits(12), vlan_pcp: bits(3) },
      { ...ip, ip_proto: just(6), tcp_src: u16, tcp_dst: u16 },
      { ...ip, ip_proto: just(17), udp_src: u16, udp_dst: u16 },
      { ...ip, ip_proto: just(1), icmpv4_type: u8, icmpv4_code: u8 },
      {
        eth_type: just(0x0806),
        arp_op: u8,
        arp_spa: address,
        arp_tpa: address,
        ...since13({ arp_sha: mac, arp_tha: mac }),
      },
      ...(version === '1.3' ? only13 : []),
    ].map(record),
  );
}

export const vendor = typed('experimenter', { experimenter: u32, data: eightBytes });
const output = typed('output', { port, max_len: u16 });

export const ACTIONS = {
  '1.0': fc.oneof(
    output,
    vendor,
    typed('strip_vlan'),
    typed('set_vlan_vid', { vlan_vid: bits(12) }),
    typed('set_vlan_pcp', { vlan_pcp: bits(3) }),
    typed('set_dl_src set_dl_dst', { dl_addr: mac }),
    typed('set_nw_src set_nw_dst', { nw_addr: ipv4 }),
    typed('set_nw_tos', { nw_tos: u8 }),
    typed('set_tp_src set_tp_dst', { tp_port: u16 }),
    typed('enqueue', { port, queue_id: u32 }),
  ),
  '1.3': fc.oneof(
    output,
    vendor,
    typed('copy_ttl_out copy_ttl_in dec_mpls_ttl pop_vlan dec_nw_ttl pop_pbb'),
    typed('set_mpls_ttl', { mpls_ttl: u8 }),
    typed('push_vlan push_mpls pop_mpls push_pbb', { ethertype: u16 }),
    typed('set_queue', { queue_id: u32 }),
    typed('group', { group_id: u32 }),
    typed('set_nw_ttl', { nw_ttl: u8 }),
    typed('set_field', { field: just('eth_dst'), value: mac }),
    typed('set_field', { field: just('ipv6_src'), value: ipv6 }),
    typed('set_field', { field: just('oxm_0001_21'), value: data }),
    typed('unknown', { code: just(99), data: just(Buffer.alloc(4)) }),
  ),
};
