import { ipToBytes } from '../address/ip.ts';
import { type ArpDraft, buildArp } from '../layers/arp.ts';
import { buildDhcp, CLIENT_PORT, type DhcpDraft, isDhcpReply, SERVER_PORT } from '../layers/dhcp.ts';
import { buildIpv4, buildIpv6, type Ipv4Draft, type Ipv6Draft } from '../layers/ip.ts';
import {
  buildEthernet,
  buildMpls,
  type EthernetHeader,
  type MplsLabel,
  type VlanTag,
} from '../layers/link.ts';
import { buildLldp, type LldpDraft } from '../layers/lldp.ts';
import { buildNd, type NdDraft } from '../layers/neighbor-discovery.ts';
import {
  buildIcmp,
  buildSctp,
  buildTcp,
  buildUdp,
  type IcmpHeader,
  type SctpPacket,
  type TcpHeader,
  type UdpHeader,
  type WithPorts,
} from '../layers/transport.ts';
import { EthType, IpProto } from '../numbers.ts';
import { badLayer, type Draft, join, NO_BYTES, pack } from './bytes.ts';
import { internetChecksum } from './checksums.ts';

/** Lengths and checksums are computed, and so are the types that say which layer comes next. */
export interface FrameLayers {
  readonly ethernet: Draft<EthernetHeader, 'src' | 'dst'>;
  readonly vlans?: readonly Draft<VlanTag, 'vid'>[];
  readonly mpls?: readonly Draft<MplsLabel, 'label'>[];
  readonly arp?: ArpDraft;
  readonly lldp?: LldpDraft;
  readonly bddp?: LldpDraft;
  readonly ipv4?: Ipv4Draft;
  readonly ipv6?: Ipv6Draft;
  readonly icmp?: Draft<IcmpHeader, 'type'>;
  readonly icmpv6?: Draft<IcmpHeader, 'type'>;
  /** Brings its own ICMPv6 header, and a hop limit of 255. */
  readonly nd?: NdDraft;
  readonly tcp?: WithPorts<TcpHeader>;
  readonly udp?: UdpHeader;
  readonly sctp?: WithPorts<SctpPacket>;
  /** Brings the usual UDP ports. */
  readonly dhcp?: DhcpDraft;
  readonly payload?: Uint8Array;
}

/** Some bytes, and the number by which the layer around them names them. */
type Carried = readonly [type: number | undefined, bytes: Uint8Array];

const MIN_FRAME_LENGTH = 60;
const ND_HOP_LIMIT = 255;

type LayerName = keyof FrameLayers;

function checkLayers(layers: FrameLayers): void {
  const present = (...names: LayerName[]): LayerName[] => names.filter((name) => layers[name] !== undefined);
  const transport = [
    ...present('icmp', 'tcp', 'sctp'),
    ...present('nd', 'icmpv6').slice(0, 1),
    ...present('dhcp', 'udp').slice(0, 1),
  ];
  const complete = present('arp', 'lldp', 'bddp', 'nd', 'sctp', 'dhcp');
  for (const [first, second] of [present('arp', 'lldp', 'bddp', 'ipv4', 'ipv6'), transport]) {
    if (first && second) throw badLayer(first, `a frame cannot also have ${second}`);
  }
  if (transport[0] && !layers.ipv4 && !layers.ipv6)
    throw badLayer(transport[0], 'the frame needs ipv4 or ipv6');
  if (complete[0] && layers.payload?.length) throw badLayer(complete[0], 'no payload can follow it');
}

/** Fills in a checksum that also covers the IP addresses. */
function checksummed(ip: Ipv4Draft | Ipv6Draft, protocol: number, segment: Buffer, at: number): Carried {
  const pseudoHeader = join(
    ipToBytes(ip.src),
    ipToBytes(ip.dst),
    pack('ip', { protocol: [16, protocol], 'the payload length': [16, segment.length] }),
  );
  const checksum = internetChecksum(join(pseudoHeader, segment));
  // In UDP, zero means that there is no checksum.
  segment.writeUInt16BE(checksum === 0 && protocol === IpProto.UDP ? 0xffff : checksum, at);
  return [protocol, segment];
}

function buildTransport(layers: FrameLayers, ip: Ipv4Draft | Ipv6Draft): Carried {
  const { icmp, icmpv6, nd, tcp, udp, sctp, dhcp, payload = NO_BYTES } = layers;
  if (dhcp) {
    const [srcPort, dstPort] = isDhcpReply(dhcp) ? [SERVER_PORT, CLIENT_PORT] : [CLIENT_PORT, SERVER_PORT];
    return checksummed(ip, IpProto.UDP, buildUdp(udp ?? { srcPort, dstPort }, buildDhcp(dhcp)), 6);
  }
  if (udp) return checksummed(ip, IpProto.UDP, buildUdp(udp, payload), 6);
  if (tcp) return checksummed(ip, IpProto.TCP, buildTcp(tcp, payload), 16);
  if (nd) return checksummed(ip, IpProto.ICMPV6, buildNd(nd), 2);
  if (icmpv6) return checksummed(ip, IpProto.ICMPV6, buildIcmp(icmpv6, payload), 2);
  if (sctp) return [IpProto.SCTP, buildSctp(sctp)];
  if (!icmp) return [ip.protocol, payload];
  const message = buildIcmp(icmp, payload);
  message.writeUInt16BE(internetChecksum(message), 2);
  return [IpProto.ICMP, message];
}

function buildNetwork(layers: FrameLayers): Carried {
  const { arp, lldp, bddp, ipv4, ipv6, payload = NO_BYTES } = layers;
  if (arp) return [EthType.ARP, buildArp(arp)];
  if (lldp) return [EthType.LLDP, buildLldp(lldp)];
  if (bddp) return [EthType.BDDP, buildLldp(bddp)];
  const ip = ipv4 ?? ipv6;
  if (!ip) return [layers.ethernet.type, payload];
  const [protocol, segment] = buildTransport(layers, ip);
  if (protocol === undefined)
    throw badLayer(ipv4 ? 'ipv4' : 'ipv6', 'give a protocol, or a layer such as udp');
  if (ipv4) return [EthType.IPV4, buildIpv4(ipv4, protocol, segment)];
  return [EthType.IPV6, buildIpv6(layers.nd ? { hopLimit: ND_HOP_LIMIT, ...ip } : ip, protocol, segment)];
}

/**
 * A frame's bytes, padded to Ethernet's minimum of 60.
 * @throws PacketError for a bad address, a value that does not fit, or layers that do not go together.
 */
export function buildFrame(layers: FrameLayers): Buffer {
  checkLayers(layers);
  const { ethernet, vlans = [], mpls = [] } = layers;
  const [innerType, packet] = buildNetwork(layers);
  const mplsType = ethernet.type === EthType.MPLS_MULTICAST ? ethernet.type : EthType.MPLS;
  const type = mpls.length > 0 ? mplsType : innerType;
  if (type === undefined) throw badLayer('ethernet', 'give a type, or a layer such as ipv4');
  const frame = join(buildEthernet({ ...ethernet, type }, vlans), buildMpls(mpls), packet);
  return frame.length < MIN_FRAME_LENGTH ? Buffer.concat([frame], MIN_FRAME_LENGTH) : frame;
}
