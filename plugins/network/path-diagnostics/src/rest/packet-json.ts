import { EthType, type Frame, type FrameLayers, IpProto } from '@caravan/sdk';
import { badPacket, testFrame } from '../test-frame.ts';
import type { PacketJson } from './schemas.ts';
import * as Word from './words.ts';

const TYPES = ['TCP', 'UDP', 'ICMP', 'DHCP'] as const;
export type PacketType = (typeof TYPES)[number];

const PARAMETER_REQUEST_LIST = 55;

export function packetType(given: string): PacketType {
  const type = TYPES.find((name) => name === given.trim().toUpperCase());
  if (!type) throw badPacket(`the type is "${given}", but must be one of ${TYPES.join(', ')}`);
  return type;
}

function networkLayer({ ip, ipv6 }: PacketJson): Partial<FrameLayers> {
  const given = ip ?? ipv6;
  if (!given || (ip && ipv6)) throw badPacket('give either "ip" or "ipv6"');
  const marks = {
    dscp: Word.DSCP.read('ip_dscp', given.ip_dscp ?? given.ip_dscn),
    ecn: Word.ECN.read('ip_ecn', given.ip_ecn ?? given.ip_scn),
  };
  if (ip)
    return {
      ipv4: { src: ip.ipv4_src, dst: ip.ipv4_dst, id: Word.SHORT.read('ip_ident', ip.ip_ident), ...marks },
    };
  const hopLimit = Word.BYTE.read('ip_hop_limit', ipv6?.ip_hop_limit, 64);
  return { ipv6: ipv6 && { src: ipv6.ipv6_src, dst: ipv6.ipv6_dst, hopLimit, ...marks } };
}

function dhcpLayer({ eth, dhcp = {} }: PacketJson): FrameLayers['dhcp'] {
  const { opcode, boot_flags, options = {} } = dhcp;
  const wanted = options.parameter_request_list?.map((code) =>
    Word.BYTE.read('parameter_request_list', code),
  );
  return {
    reply: opcode === undefined ? undefined : Word.BOOT_OPCODE.read('opcode', opcode) === 2,
    broadcast: Word.BOOT_FLAGS.read('boot_flags', String(boot_flags ?? 0)) !== 0,
    clientIp: dhcp.client_ip,
    yourIp: dhcp.your_client_ip,
    serverIp: dhcp.next_server_ip,
    relayIp: dhcp.relay_agent_ip,
    clientMac: dhcp.client_mac ?? eth.eth_src,
    messageType: Word.DHCP_TYPES[Word.DHCP_TYPE.read('options.type', options.type, 1) - 1],
    options: wanted?.length ? [{ code: PARAMETER_REQUEST_LIST, data: Uint8Array.from(wanted) }] : [],
  };
}

function transportLayer(json: PacketJson, type: PacketType): Partial<FrameLayers> {
  const read = (field: string, port: string | number): number => Word.SHORT.read(field, port);
  const tcp = json.tcp && {
    srcPort: read('tcp_src', json.tcp.tcp_src),
    dstPort: read('tcp_dst', json.tcp.tcp_dst),
  };
  const udp = json.udp && {
    srcPort: read('udp_src', json.udp.udp_src),
    dstPort: read('udp_dst', json.udp.udp_dst),
  };
  if (type === 'TCP' && tcp) return { tcp: { ...tcp, flags: ['syn'] } };
  if (type === 'UDP' && udp) return { udp };
  if (type === 'DHCP' && json.ipv6) throw badPacket('a DHCP packet needs "ip", not "ipv6"');
  if (type === 'DHCP') return { udp, dhcp: dhcpLayer(json) };
  if (type !== 'ICMP') throw badPacket(`a ${type} packet needs "${type.toLowerCase()}", with its ports`);
  const { icmp_code, icmp_type_code = icmp_code ?? 'ECHO_REQ' } = json.icmpv6 ?? json.icmp ?? {};
  return json.ipv6
    ? { icmpv6: { type: Word.ICMPV6_TYPE.read('icmp_code', icmp_type_code) } }
    : { icmp: { type: Word.ICMP_TYPE.read('icmp_code', icmp_type_code) } };
}

/** `eth_type` and `ip_proto` follow from the layers. Where they are given, they must agree. */
function checkAgreement({ eth, ip, ipv6 }: PacketJson, frame: Frame): void {
  const { type = 0 } = frame.ethernet ?? {};
  const { protocol = 0 } = frame.ipv4 ?? frame.ipv6 ?? {};
  if (Word.ETH_TYPE.read('eth_type', eth.eth_type, type) !== type)
    throw badPacket(`eth_type must be ${Word.ETH_TYPE.write(type)} for these layers`);
  const given = Word.PROTOCOL.read('ip_proto', (ip ?? ipv6)?.ip_proto, protocol);
  if (given !== protocol && !(given === IpProto.ICMP && frame.icmpv6))
    throw badPacket(`ip_proto must be ${Word.PROTOCOL.write(protocol)} for this type`);
}

export function readPacket(json: PacketJson): FrameLayers {
  const { eth_src, eth_dst, vlan_vid, vlan_priority, vlan_pcp = vlan_priority } = json.eth;
  const tag = { vid: Word.VLAN.read('vlan_vid', vlan_vid), pcp: Word.PRIORITY.read('vlan_pcp', vlan_pcp) };
  const layers = {
    ethernet: { src: eth_src, dst: eth_dst },
    // Existing clients give a priority for packets that have no tag.
    vlans: tag.vid === 0 ? [] : [tag],
    ...networkLayer(json),
    ...transportLayer(json, packetType(json.type)),
  };
  checkAgreement(json, testFrame(layers));
  return layers;
}

function dhcpJson(dhcp: NonNullable<Frame['dhcp']>): PacketJson['dhcp'] {
  const wanted = dhcp.options.find(({ code }) => code === PARAMETER_REQUEST_LIST);
  return {
    opcode: Word.BOOT_OPCODE.write(dhcp.reply ? 2 : 1),
    boot_flags: dhcp.broadcast ? 'BROADCAST' : 'UNICAST',
    client_ip: dhcp.clientIp,
    your_client_ip: dhcp.yourIp,
    next_server_ip: dhcp.serverIp,
    relay_agent_ip: dhcp.relayIp,
    client_mac: dhcp.clientMac,
    options: { type: dhcp.messageType?.toUpperCase(), parameter_request_list: [...(wanted?.data ?? [])] },
  };
}

/** Fields that the original's manual and its client name differently appear under both names. */
export function writePacket(uid: string, type: PacketType, layers: FrameLayers): PacketJson {
  const { ethernet, vlans, ipv4, ipv6, tcp, udp, icmp, icmpv6, dhcp } = testFrame(layers);
  const [tag] = vlans;
  const { protocol = 0, dscp = 0, ecn = 0 } = ipv4 ?? ipv6 ?? {};
  const [ip_dscp, ip_ecn, priority] = [
    Word.DSCP.write(dscp),
    Word.ECN.write(ecn),
    tag && Word.PRIORITY.write(tag.pcp),
  ];
  const marks = {
    ip_proto: Word.PROTOCOL.write(protocol),
    ip_dscp,
    ip_dscn: ip_dscp,
    ip_ecn,
    ip_scn: ip_ecn,
  };
  return {
    uid,
    type,
    eth: {
      eth_src: ethernet?.src ?? '',
      eth_dst: ethernet?.dst ?? '',
      eth_type: ethernet?.type === EthType.IPV4 ? '0x0800(IPv4)' : '0x86dd(IPv6)',
      ...(tag && { vlan_vid: String(tag.vid), vlan_pcp: priority, vlan_priority: priority }),
    },
    ...(ipv4 && { ip: { ipv4_src: ipv4.src, ipv4_dst: ipv4.dst, ...marks, ip_ident: ipv4.id } }),
    ...(ipv6 && { ipv6: { ipv6_src: ipv6.src, ipv6_dst: ipv6.dst, ...marks, ip_hop_limit: ipv6.hopLimit } }),
    ...(tcp && { tcp: { tcp_src: tcp.srcPort, tcp_dst: tcp.dstPort } }),
    ...(udp && { udp: { udp_src: udp.srcPort, udp_dst: udp.dstPort } }),
    ...(icmp && { icmp: { icmp_code: Word.ICMP_TYPE.write(icmp.type) } }),
    ...(icmpv6 && { icmpv6: { icmp_code: Word.ICMPV6_TYPE.write(icmpv6.type) } }),
    ...(dhcp && { dhcp: dhcpJson(dhcp) }),
  };
}
