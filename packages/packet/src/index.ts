export * from './address/index.ts';
export { PacketError } from './errors.ts';
export { buildFrame, type FrameLayers } from './frame/build.ts';
export { Frame } from './frame/frame.ts';
export { PROTOCOLS, type Protocol, protocolMask } from './frame/protocols.ts';
export { frameProtocols } from './frame/walk.ts';
export { type ArpMessage, ArpOp } from './layers/arp.ts';
export type { DhcpMessage, DhcpOption } from './layers/dhcp.ts';
export type { Ipv4Header, Ipv6Extension, Ipv6Header } from './layers/ip.ts';
export type { EthernetHeader, MplsLabel, VlanTag } from './layers/link.ts';
export {
  LLDP_MULTICAST_MAC,
  type LldpId,
  type LldpMessage,
  type LldpOrganizationTlv,
  LldpSubtype,
  type LldpTlv,
} from './layers/lldp.ts';
export type { NdMessage, NdOption } from './layers/neighbor-discovery.ts';
export type { IcmpHeader, SctpChunk, SctpPacket, TcpFlag, TcpHeader, UdpHeader } from './layers/transport.ts';
export * from './numbers.ts';
