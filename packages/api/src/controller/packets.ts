import { type Disposable, token } from '@caravan/kernel/model';
import type { Action, CopiedField, Flow, Message, Named, PacketInReason } from '@caravan/openflow';
import type { Frame, Protocol } from '@caravan/packet';
import type { Datapath } from './datapath.ts';

/** A note for later listeners. The type `test-packet` marks a packet that is not to be forwarded. */
export interface Hint {
  readonly type: string;
  readonly value?: unknown;
}

/**
 * One packet-in, parsed only as far as it is read. It may be kept after the callback and goes on showing
 * the same packet, but holds on to about 64 KB of input; to keep many, copy what you need.
 */
export interface PacketIn {
  readonly datapath: Datapath;
  readonly inPort: number;
  readonly reason: Named<PacketInReason>;
  /** The frame's bytes. Do not change them. */
  readonly data: Uint8Array;
  readonly frame: Frame;
  /** The source MAC as a 48-bit number: a map key that costs no string. -1 without an Ethernet header. */
  readonly sourceKey: number;
  readonly destinationKey: number;
  /** Whether the destination is a group address, such as broadcast. */
  readonly isMulticast: boolean;
  /** The whole message, with its table, cookie and buffer id. Slower than the rest. */
  readonly message: Message<'packet_in'>;

  readonly outcome: 'pending' | 'sent' | 'blocked';
  /** The id of the component that sent or blocked it. */
  readonly handledBy: string | undefined;
  /** Still pending, and no test packet. A director normally looks at this first. */
  readonly requiresProcessing: boolean;
  /** What has been added so far; once sent, what it was sent with. */
  readonly actions: readonly Action[];
  /** In the order in which they were added. */
  readonly hints: readonly Hint[];
  addHint(hint: Hint): void;
}

/** These calls throw unless they are made during a director's callback, on a packet that is still pending. */
export interface DirectedPacket extends PacketIn {
  /** Adds to the actions with which this or a later director sends the packet. */
  addAction(action: Action): void;
  clearActions(): void;
  /** Sends the packet with the actions added so far, then these. */
  send(...actions: Action[]): void;
  /** Sends it out of one port. With a template, also adds a flow that does the same for packets like it. */
  forward(port: number, template?: FlowTemplate): void;
  flood(): void;
  /** Drops it, so that no later director can send it. */
  block(): void;
}

/** A flow whose match is copied from a packet, and whose action is given by `forward`. */
export interface FlowPattern extends Omit<Flow, 'match' | 'actions' | 'instructions'> {
  readonly match: readonly CopiedField[];
}

/** A pattern that has been checked and encoded ahead of time. */
export interface FlowTemplate {
  readonly pattern: FlowPattern;
}

export type { CopiedField };

export interface PacketListenerOptions {
  /** An integer from 0 up, unique within the role. The highest is called first. */
  readonly altitude: number;
  /** Only packets that contain one of these. Default: all packets. */
  readonly protocols?: readonly Protocol[];
  /** Gets what the listener threw, such as a failure to send. Without it, the error is logged. */
  readonly onError?: (error: unknown, packet: PacketIn) => void;
}

/**
 * The packet sequencer. Each packet-in goes to the advisors, then the directors, then the observers, and
 * to all of them even once it is handled. Listeners decide synchronously. One that throws is logged, and
 * the chain goes on. A packet that nobody sends is dropped. A taken altitude throws `conflict`.
 *
 * While an app is being upgraded, packets wait at its listeners' places for the new version.
 */
export interface Packets {
  /** An advisor learns from packets and adds hints. */
  advise(options: PacketListenerOptions, listener: (packet: PacketIn) => void): Disposable;
  /** A director decides where a packet goes. */
  direct(options: PacketListenerOptions, listener: (packet: DirectedPacket) => void): Disposable;
  /** An observer sees the outcome. */
  observe(options: PacketListenerOptions, listener: (packet: PacketIn) => void): Disposable;
  /** Make it once, not for each packet. Its flows belong to this app. */
  flowTemplate(pattern: FlowPattern): FlowTemplate;
}

export const Packets = token<Packets>('caravan.packets');
