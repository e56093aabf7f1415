// Finds the layers of a frame without decoding them. Each step gives the bits of its protocol and of all
// those inside it, and allocates nothing unless it is asked for spans.
import { ARP_LENGTH, isEthernetArp } from '../layers/arp.ts';
import { DHCP_LENGTH, DHCP_PORTS, hasDhcpCookie } from '../layers/dhcp.ts';
import { extensionLength, FRAGMENT_HEADER, isExtensionHeader } from '../layers/ip.ts';
import { neighborDiscoveryLength } from '../layers/neighbor-discovery.ts';
import { EthType, IpProto } from '../numbers.ts';
import { u8, u16 } from './bytes.ts';
import { BIT } from './protocols.ts';

export const CUT_OFF = 1 << 28;
export const MALFORMED = 1 << 29;
export const FAULTS = CUT_OFF | MALFORMED;

/** A layer's header is from `start` to `body`, and what it carries is from there to `end`. */
export interface Span {
  readonly bit: number;
  readonly start: number;
  readonly body: number;
  readonly end: number;
}

type Spans = Span[] | undefined;

/** A layer whose header has `length` bytes. */
function layer(bit: number, start: number, length: number, end: number, spans: Spans): number {
  if (start + length > end) return CUT_OFF;
  spans?.push({ bit, start, body: start + length, end });
  return bit;
}

/** Inside a packet that is all there, running out of bytes means that a length is wrong. */
function enclose(inner: number, isWhole: boolean): number {
  if (!isWhole) return inner | CUT_OFF;
  return inner & CUT_OFF ? (inner & ~CUT_OFF) | MALFORMED : inner;
}

function udp(bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  if (at + 8 > end) return CUT_OFF;
  const declaredEnd = at + u16(bytes, at + 4);
  if (declaredEnd < at + 8) return MALFORMED;
  const stop = Math.min(end, declaredEnd);
  const found = layer(BIT.udp, at, 8, stop, spans) | (declaredEnd > end ? CUT_OFF : 0);
  const body = at + 8;
  const isDhcp =
    DHCP_PORTS.includes(u16(bytes, at + 2)) && body + DHCP_LENGTH <= stop && hasDhcpCookie(bytes, body);
  return isDhcp ? found | layer(BIT.dhcp, body, stop - body, stop, spans) : found;
}

function icmpv6(bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  const found = layer(BIT.icmpv6, at, 8, end, spans);
  const fixed = neighborDiscoveryLength(u8(bytes, at));
  if (found === CUT_OFF || fixed === undefined) return found;
  if (at + fixed > end) return found | CUT_OFF;
  let option = at + fixed;
  while (option < end) {
    if (option + 2 <= end && u8(bytes, option + 1) === 0) return found | MALFORMED;
    option += Math.max(1, u8(bytes, option + 1)) * 8;
  }
  return found | layer(BIT.nd, at, end - at, end, spans) | (option > end ? CUT_OFF : 0);
}

function sctp(bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  if (at + 12 > end) return CUT_OFF;
  const found = layer(BIT.sctp, at, end - at, end, spans);
  for (let chunk = at + 12; chunk < end; ) {
    const length = u16(bytes, chunk + 2);
    if (chunk + Math.max(4, length) > end) return found | CUT_OFF;
    if (length < 4) return found | MALFORMED;
    chunk += (length + 3) & ~3;
  }
  return found;
}

function transport(protocol: number, bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  switch (protocol) {
    case IpProto.TCP: {
      if (at + 20 > end) return CUT_OFF;
      const length = (u8(bytes, at + 12) >> 4) * 4;
      return length < 20 ? MALFORMED : layer(BIT.tcp, at, length, end, spans);
    }
    case IpProto.UDP:
      return udp(bytes, at, end, spans);
    case IpProto.ICMP:
      return layer(BIT.icmp, at, 8, end, spans);
    case IpProto.ICMPV6:
      return icmpv6(bytes, at, end, spans);
    case IpProto.SCTP:
      return sctp(bytes, at, end, spans);
    default:
      return 0;
  }
}

function ipv4(bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  if (at + 20 > end) return CUT_OFF;
  const length = (u8(bytes, at) & 0xf) * 4;
  const total = u16(bytes, at + 2);
  if (u8(bytes, at) >> 4 !== 4 || length < 20 || total < length) return MALFORMED;
  const stop = Math.min(end, at + total);
  if (layer(BIT.ipv4, at, length, stop, spans) === CUT_OFF) return CUT_OFF;
  const fragment = u16(bytes, at + 6);
  const inner = fragment & 0x1fff ? 0 : transport(u8(bytes, at + 9), bytes, at + length, stop, spans);
  // What a first fragment lacks is in the next one.
  return BIT.ipv4 | enclose(fragment & 0x2000 ? inner & ~CUT_OFF : inner, at + total <= end);
}

function ipv6(bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  if (at + 40 > end) return CUT_OFF;
  if (u8(bytes, at) >> 4 !== 6) return MALFORMED;
  const declaredEnd = at + 40 + u16(bytes, at + 4);
  const stop = Math.min(end, declaredEnd);
  let next = u8(bytes, at + 6);
  let body = at + 40;
  let fragment = 0;
  while (isExtensionHeader(next) && fragment >> 3 === 0) {
    const length = extensionLength(next, bytes, body);
    if (body + length > stop) return enclose(CUT_OFF, declaredEnd <= end);
    if (next === FRAGMENT_HEADER) fragment = u16(bytes, body + 2);
    next = u8(bytes, body);
    body += length;
  }
  layer(BIT.ipv6, at, body - at, stop, spans);
  const inner = fragment >> 3 ? 0 : transport(next, bytes, body, stop, spans);
  return BIT.ipv6 | enclose(fragment & 1 ? inner & ~CUT_OFF : inner, declaredEnd <= end);
}

function mpls(bytes: Uint8Array, start: number, end: number, spans: Spans): number {
  let at = start;
  do {
    if (layer(BIT.mpls, at, 4, end, spans) === CUT_OFF) return at > start ? BIT.mpls | CUT_OFF : CUT_OFF;
    at += 4;
  } while ((u8(bytes, at - 2) & 1) === 0);
  // MPLS does not say what it carries; like routers, we go by the IP version digit.
  const version = at < end ? u8(bytes, at) >> 4 : 0;
  if (version === 4) return BIT.mpls | ipv4(bytes, at, end, spans);
  return version === 6 ? BIT.mpls | ipv6(bytes, at, end, spans) : BIT.mpls;
}

/** Chassis, port and lifetime come first, in that order. */
function discovery(bit: number, bytes: Uint8Array, start: number, end: number, spans: Spans): number {
  let at = start;
  let count = 0;
  for (; count < 3 || at < end; count++) {
    const type = u8(bytes, at) >> 1;
    const length = u16(bytes, at) & 0x1ff;
    if (at + 2 + length > end) return CUT_OFF | (count < 3 ? 0 : layer(bit, start, at - start, at, spans));
    if (count < 3 && (type !== count + 1 || length < 2)) return MALFORMED;
    if (type === 0) break;
    at += 2 + length;
  }
  return layer(bit, start, at - start, at, spans);
}

function network(type: number, bytes: Uint8Array, at: number, end: number, spans: Spans): number {
  switch (type) {
    case EthType.IPV4:
      return ipv4(bytes, at, end, spans);
    case EthType.IPV6:
      return ipv6(bytes, at, end, spans);
    case EthType.ARP:
      if (at + ARP_LENGTH > end) return CUT_OFF;
      return isEthernetArp(bytes, at) ? layer(BIT.arp, at, ARP_LENGTH, at + ARP_LENGTH, spans) : MALFORMED;
    case EthType.MPLS:
    case EthType.MPLS_MULTICAST:
      return mpls(bytes, at, end, spans);
    case EthType.LLDP:
      return discovery(BIT.lldp, bytes, at, end, spans);
    case EthType.BDDP:
      return discovery(BIT.bddp, bytes, at, end, spans);
    default:
      return 0;
  }
}

const OLD_QINQ = 0x9100;

export function walk(bytes: Uint8Array, start: number, end: number, spans: Spans): number {
  let found = layer(BIT.ethernet, start, 14, end, spans);
  for (let at = start + 14; (found & CUT_OFF) === 0; at += 4) {
    const type = u16(bytes, at - 2);
    if (type !== EthType.VLAN && type !== EthType.QINQ && type !== OLD_QINQ)
      return found | network(type, bytes, at, end, spans);
    // A tag's span runs from its own type to the type that follows it.
    found |= layer(BIT.vlan, at - 2, 6, end, spans);
  }
  return found;
}

/** The protocols whose headers are in a frame, as the bits of `protocolMask`. Allocates nothing. */
export function frameProtocols(bytes: Uint8Array, start = 0, end = bytes.length): number {
  return walk(bytes, start, Math.min(end, bytes.length), undefined) & ~FAULTS;
}
