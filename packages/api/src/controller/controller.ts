import { type Disposable, token } from '@caravan/kernel/model';
import type {
  Action,
  Flow,
  Message,
  MessageDraft,
  MessageType,
  MultipartKind,
  MultipartReplies,
  MultipartRequests,
} from '@caravan/openflow';
import type { Dpid } from '@caravan/packet';
import type { Datapath, DatapathEvent, Endpoint, RoleEvent } from './datapath.ts';

export interface ListenerOptions {
  /**
   * While a listener's promise is pending, its next 1,024 events wait and later ones are dropped. This is
   * called in their place, with their number. Without it, the loss is logged.
   */
  readonly onMissed?: (count: number) => unknown;
}

export type RequestType = Extract<MessageType, `${string}_request` | 'experimenter'>;
export type RequestDraft = Extract<MessageDraft, { readonly type: RequestType }>;
export type ReplyTo<Type extends RequestType> = Message<
  Type extends `${infer Name}_request` ? Extract<MessageType, `${Name}_reply`> : Type
>;

/**
 * The connected switches, and the way to talk to them. Messages reach a switch in the order of the calls.
 *
 * Every flow, group and meter that an app adds is its own, and is removed when the app is disabled, stopped,
 * failed or uninstalled. The top 16 bits of a cookie name the owner; the app has the low 48.
 *
 * A failure that lies with the switch is a `CaravanError` with the code `switch-unknown`, `switch-gone`,
 * `switch-busy`, `switch-timeout`, `switch-bad-reply`, `switch-not-master`, `switch-unfit` or `switch-refused`
 * (whose details hold the switch's `error_type` and `code`). One of these, or `flow-class-required`,
 * that escapes a listener is logged; any other error stops the app.
 */
export interface Controller {
  /** Where switches connect. */
  readonly endpoints: readonly Endpoint[];
  /** The switches that have finished their handshake, by dpid. */
  datapaths(): Datapath[];
  find(dpid: Dpid): Datapath | undefined;
  /** Throws `switch-unknown`, as does every other call that takes a dpid. */
  get(dpid: Dpid): Datapath;

  /** Starts with a `connected` event for each switch that is already there. */
  onDatapath(listener: (event: DatapathEvent) => unknown, options?: ListenerOptions): Disposable;
  /** Hears when this controller's role changes for a connected switch. */
  onRole(listener: (event: RoleEvent) => unknown, options?: ListenerOptions): Disposable;
  /** Hears the messages of one type that answer no request. Packet-ins go to `Packets` instead. */
  onMessage<Type extends Exclude<MessageType, 'packet_in'>>(
    type: Type,
    listener: (message: Message<Type>, datapath: Datapath) => unknown,
    options?: ListenerOptions,
  ): Disposable;

  /** Resolves once the switch has confirmed the flow. */
  addFlow(dpid: Dpid, flow: Flow): Promise<void>;
  /** Removes the flow that has just this match and priority, if there is one. */
  removeFlow(dpid: Dpid, flow: Flow): Promise<void>;
  /** Sends a frame of the app's own making. */
  sendPacket(dpid: Dpid, frame: Uint8Array, actions: readonly Action[]): void;
  /** Statistics or descriptions, with the parts of a long reply joined. */
  read<Kind extends MultipartKind>(
    dpid: Dpid,
    kind: Kind,
    filter?: MultipartRequests[Kind],
  ): Promise<MultipartReplies[Kind]>;

  /** Does not wait. An error from the switch is logged, and goes to the listeners for `error`. */
  send(dpid: Dpid, message: MessageDraft): void;
  /**
   * Sends the messages and a barrier, and rejects with the switch's first error. If one of them cannot be
   * encoded, none is sent. A switch that refuses one still carries out the others.
   */
  confirm(dpid: Dpid, messages: readonly MessageDraft[]): Promise<void>;
  request<Draft extends RequestDraft>(dpid: Dpid, message: Draft): Promise<ReplyTo<Draft['type']>>;
}

export const Controller = token<Controller>('caravan.controller');
