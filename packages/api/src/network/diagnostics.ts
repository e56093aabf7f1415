import { token } from '@caravan/kernel/model';
import type { FlowStats } from '@caravan/openflow';
import type { Dpid, FrameLayers } from '@caravan/packet';
import type { SwitchPort } from './links.ts';
import type { Hop } from './paths.ts';

/**
 * - `delivered`: it left by the destination host's port. `exited`: it left only by other edge ports.
 * - `dropped`: a switch's flows sent it nowhere.
 * - `blocked`: a director refused it. `unhandled`: it reached the controller, and no director wanted it.
 * - `relayed`: a director took it, to send it out of other switches itself. That part cannot be followed.
 * - `lost`: it was sent to a port or link, and did not come out at the other end.
 * - `looped`: it came back to a port that it had entered before with the same headers.
 */
export type TraceOutcome =
  'delivered' | 'exited' | 'dropped' | 'blocked' | 'unhandled' | 'relayed' | 'lost' | 'looped';

export interface TracedHop {
  readonly dpid: Dpid;
  readonly inPort: number;
  /** Undefined if the packet did not leave the switch. */
  readonly outPort?: number;
  /** Whether the switch itself reported the packet. If not, its arrival is inferred from flow tables. */
  readonly observed: boolean;
  /** The flow that it matched in each table, with the app that owns it, if one does. */
  readonly flows: readonly (FlowStats & { readonly owner?: string })[];
  /** The id of the director that sent it on or blocked it. */
  readonly handledBy?: string;
}

export interface PacketTrace {
  readonly outcome: TraceOutcome;
  /** One sentence for people. */
  readonly explanation: string;
  /** It stopped at the last of them. Where it was copied, this is the copy that says most. */
  readonly hops: readonly TracedHop[];
  /** Every switch that reported any copy. */
  readonly seenAt: readonly Dpid[];
}

/** As if the packet had come in at a port, or straight out of one. */
export type TraceStart = { readonly into: SwitchPort } | { readonly outOf: SwitchPort };

/**
 * Where a packet should go, and where it really does. A test packet is TCP, UDP, ICMP or DHCP over IPv4 or
 * IPv6; any other throws `bad-test-packet`. Its hosts are looked up by IP address and VLAN, then by MAC; one
 * that is needed and unknown throws `host-unknown`.
 */
export interface PathDiagnostics {
  /**
   * The hops from the source's port to the destination's. With `from`, those from that switch on; the first
   * `inPort` is then `Port.ANY` unless the switch is on the way. Throws `no-path`.
   */
  expectedPath(packet: FrameLayers, from?: Dpid): readonly Hop[];
  /**
   * Sends the packet, by default into the source's port, and follows it. Apps and hosts get it as they would
   * any other, up to six times. Traces run one at a time; with 16 waiting, another throws `throttled`.
   */
  trace(packet: FrameLayers, start?: TraceStart): Promise<PacketTrace>;
}

export const PathDiagnostics = token<PathDiagnostics>('caravan.path-diagnostics');
