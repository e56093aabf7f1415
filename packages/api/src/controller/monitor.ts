import { type Disposable, token } from '@caravan/kernel/model';
import type { Message, MessageType } from '@caravan/openflow';
import type { Dpid } from '@caravan/packet';

export interface PacketCount {
  readonly packets: number;
  /** Of the frames, without their OpenFlow messages. */
  readonly bytes: number;
}

/** Totals over all switches since the controller started. */
export interface ControllerStatistics {
  readonly durationMs: number;
  readonly messagesIn: number;
  readonly messagesOut: number;
  readonly packetIn: PacketCount;
  /** Packet-ins that a director sent on, and frames of the apps' own making. */
  readonly packetOut: PacketCount;
  readonly blocked: PacketCount;
  /** Packet-ins that nobody sent or blocked. */
  readonly lost: PacketCount;
  /** Packet-ins that wait for an app's upgrade. */
  readonly waiting: number;
}

export type PacketRole = 'advisor' | 'director' | 'observer';

export interface ListenerMetrics {
  readonly app: string;
  readonly component: string;
  readonly role: PacketRole;
  readonly altitude: number;
  /** The calls that were timed: all at a low rate, and about one in a thousand at a high one. */
  readonly samples: number;
  /** Their time together. */
  readonly totalNanos: number;
  readonly failures: number;
}

export interface TraceOptions {
  /** Default: every switch. */
  readonly dpid?: Dpid;
  /** Default: every type. */
  readonly types?: readonly MessageType[];
  /** How many messages are held between two calls of `take`. Default 1,000, at most 10,000. */
  readonly limit?: number;
}

export interface TracedMessage {
  /** Milliseconds since the epoch. */
  readonly time: number;
  /** Undefined until the switch has named itself. */
  readonly dpid: Dpid | undefined;
  readonly direction: 'in' | 'out';
  readonly bytes: Uint8Array;
  /** Undefined if the bytes are malformed. */
  readonly message: Message | undefined;
}

export interface Trace extends Disposable {
  /** False once it is disposed of, which happens by itself a minute after the last `take`. */
  readonly active: boolean;
  /** The messages since the last call, oldest first, and the number that found no room. */
  take(): { readonly messages: TracedMessage[]; readonly missed: number };
}

/** What the controller is doing. Figures are gathered when they are asked for. */
export interface ControllerMonitor {
  statistics(): ControllerStatistics;
  /** The packet listeners, in calling order. */
  sequencer(): ListenerMetrics[];
  /** Records messages in both directions. At most 8 traces run at once; one more throws `throttled`. */
  trace(options?: TraceOptions): Trace;
}

export const ControllerMonitor = token<ControllerMonitor>('caravan.controller-monitor');
