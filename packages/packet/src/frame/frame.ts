import { type ArpMessage, readArp } from '../layers/arp.ts';
import { type DhcpMessage, readDhcp } from '../layers/dhcp.ts';
import { type Ipv4Header, type Ipv6Header, readIpv4Header, readIpv6Header } from '../layers/ip.ts';
import {
  type EthernetHeader,
  type MplsLabel,
  readEthernet,
  readMpls,
  readVlan,
  type VlanTag,
} from '../layers/link.ts';
import { type LldpMessage, readLldp } from '../layers/lldp.ts';
import { type NdMessage, readNd } from '../layers/neighbor-discovery.ts';
import {
  type IcmpHeader,
  readIcmp,
  readSctp,
  readTcp,
  readUdp,
  type SctpPacket,
  type TcpHeader,
  type UdpHeader,
} from '../layers/transport.ts';
import type { FrameLayers } from './build.ts';
import { badLayer } from './bytes.ts';
import { BIT, PROTOCOLS, type Protocol } from './protocols.ts';
import { CUT_OFF, FAULTS, MALFORMED, type Span, walk } from './walk.ts';

/**
 * An Ethernet frame, decoded a layer at a time as it is asked for. Reading never throws: a layer that is
 * absent, or whose header is not all there, is undefined. Byte fields are views of `bytes`, not copies.
 */
export class Frame {
  #found: number | undefined;
  #spans: Span[] | undefined;
  #decoded: Map<Span, unknown> | undefined;

  constructor(readonly bytes: Uint8Array) {}

  /** The bits of `protocolMask` for the protocols in the frame. */
  get protocols(): number {
    return this.#walk() & ~FAULTS;
  }

  has(protocol: Protocol): boolean {
    return (this.#walk() & BIT[protocol]) !== 0;
  }

  /** The bytes end before the frame does, as when a switch sends only the start of a packet. */
  get cutOff(): boolean {
    return (this.#walk() & CUT_OFF) !== 0;
  }

  /** A header contradicts itself or the one around it. Checksums are not verified. */
  get malformed(): boolean {
    return (this.#walk() & MALFORMED) !== 0;
  }

  get ethernet(): EthernetHeader | undefined {
    return this.#layer('ethernet', () => readEthernet(this.bytes, 12 + 4 * this.vlans.length));
  }

  /** Outermost first. */
  get vlans(): readonly VlanTag[] {
    return this.#stack('vlan', readVlan);
  }

  /** Outermost first. */
  get mpls(): readonly MplsLabel[] {
    return this.#stack('mpls', readMpls);
  }

  get arp(): ArpMessage | undefined {
    return this.#layer('arp', readArp);
  }

  get ipv4(): Ipv4Header | undefined {
    return this.#layer('ipv4', readIpv4Header);
  }

  get ipv6(): Ipv6Header | undefined {
    return this.#layer('ipv6', readIpv6Header);
  }

  get icmp(): IcmpHeader | undefined {
    return this.#layer('icmp', readIcmp);
  }

  get icmpv6(): IcmpHeader | undefined {
    return this.#layer('icmpv6', readIcmp);
  }

  get nd(): NdMessage | undefined {
    return this.#layer('nd', readNd);
  }

  get tcp(): TcpHeader | undefined {
    return this.#layer('tcp', readTcp);
  }

  get udp(): UdpHeader | undefined {
    return this.#layer('udp', readUdp);
  }

  get sctp(): SctpPacket | undefined {
    return this.#layer('sctp', readSctp);
  }

  get dhcp(): DhcpMessage | undefined {
    return this.#layer('dhcp', readDhcp);
  }

  get lldp(): LldpMessage | undefined {
    return this.#layer('lldp', readLldp);
  }

  get bddp(): LldpMessage | undefined {
    return this.#layer('bddp', readLldp);
  }

  /** What follows the innermost header, without Ethernet's padding where a length tells them apart. */
  get payload(): Uint8Array {
    const innermost = this.#allSpans().at(-1);
    return innermost ? this.bytes.subarray(innermost.body, innermost.end) : this.bytes;
  }

  /**
   * Every layer, in the form that `buildFrame` takes.
   * @throws PacketError if there is not even an Ethernet header.
   */
  layers(): FrameLayers {
    const { ethernet, vlans, payload } = this;
    if (!ethernet) throw badLayer('ethernet', `the frame is cut off after ${this.bytes.length} bytes`);
    const inner = PROTOCOLS.flatMap((name) =>
      name !== 'vlan' && this.has(name) ? [[name, this[name]]] : [],
    );
    return { ethernet, ...(vlans.length > 0 && { vlans }), ...Object.fromEntries(inner), payload };
  }

  #walk(): number {
    this.#found ??= walk(this.bytes, 0, this.bytes.length, undefined);
    return this.#found;
  }

  #allSpans(): Span[] {
    if (!this.#spans) {
      this.#spans = [];
      this.#found = walk(this.bytes, 0, this.bytes.length, this.#spans);
    }
    return this.#spans;
  }

  #read<T>(span: Span, read: (header: Uint8Array) => T): T {
    this.#decoded ??= new Map();
    if (!this.#decoded.has(span))
      this.#decoded.set(span, Object.freeze(read(this.bytes.subarray(span.start, span.body))));
    return this.#decoded.get(span) as T;
  }

  #layer<T>(protocol: Protocol, read: (header: Uint8Array) => T): T | undefined {
    const span = this.#allSpans().find(({ bit }) => bit === BIT[protocol]);
    return span && this.#read(span, read);
  }

  #stack<T>(protocol: Protocol, read: (header: Uint8Array) => T): T[] {
    return this.#allSpans()
      .filter(({ bit }) => bit === BIT[protocol])
      .map((span) => this.#read(span, read));
  }
}
