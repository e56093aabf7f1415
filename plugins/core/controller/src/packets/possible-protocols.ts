import { EthType, IpProto, protocolMask } from '@caravan/sdk';

const ANY = -1;
const IPV4_TCP = protocolMask(['ethernet', 'ipv4', 'tcp']);
const IPV4_UDP = protocolMask(['ethernet', 'ipv4', 'udp']);
const { IPV4 } = EthType;
const { TCP, UDP } = IpProto;
const [DHCP_SERVER, DHCP_CLIENT] = [67, 68];
/** Version 4, and a header without options. */
const PLAIN_HEADER = 0x45;
// Offsets in an untagged frame.
const [TYPE, HEADER, PROTOCOL, DESTINATION_PORT] = [12, 14, 23, 36];

/**
 * At least the protocols that a frame contains, from a glance at it. Most packets are plain TCP or UDP, and
 * most filters ask for something else, so this spares them the walk through their layers.
 */
export function possibleProtocols(view: DataView, start: number, end: number): number {
  if (start + DESTINATION_PORT + 2 > end) return ANY;
  if (view.getUint16(start + TYPE) !== IPV4 || view.getUint8(start + HEADER) !== PLAIN_HEADER) return ANY;
  const protocol = view.getUint8(start + PROTOCOL);
  if (protocol !== UDP) return protocol === TCP ? IPV4_TCP : ANY;
  const port = view.getUint16(start + DESTINATION_PORT);
  return port === DHCP_SERVER || port === DHCP_CLIENT ? ANY : IPV4_UDP;
}
