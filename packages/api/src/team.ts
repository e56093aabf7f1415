import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { type Apps, type Disposable, type Signers, token } from '@caravan/kernel/model';
import type { Dpid } from '@caravan/packet';
import type { Principal } from './auth.ts';
import type { SystemInfo } from './systems.ts';
import type { Method } from './web.ts';

export interface MemberRequest {
  readonly method: Method;
  /** The whole path, with its query. */
  readonly path: string;
  /** Bytes and streams go as they are, and anything else as JSON. */
  readonly body?: unknown;
  /** How long the member may stay silent. Default 30,000; 0 for no limit. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

export interface MemberReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Read it to its end, or destroy it. `json` from `node:stream/consumers` parses it. */
  readonly body: Readable;
}

/** This controller's place in a team. A standalone controller is the active leader, with no peers. */
export interface Team {
  readonly self: SystemInfo;
  /** The address that follows the leader. Undefined without a team, or if it has none. */
  readonly address: string | undefined;
  /** The other members, reachable or not. */
  peers(): SystemInfo[];
  /** Called after a change of members, of their status or of the leader. */
  onChange(listener: () => unknown): Disposable;
  /** Calls the REST API of a member, by uid, as the administrator `team:<caller's uid>`. Throws `unavailable`. */
  call(uid: string, request: MemberRequest): Promise<MemberReply>;
  /** The uid of the switch's master, whether or not the switch is connected to this controller. */
  masterOf(dpid: Dpid): string | undefined;
}

export const Team = token<Team>('caravan.team');

/** Makes changes to apps and signers on every member. Where it is there, use it in place of the kernel's services. */
export interface Rollout {
  readonly apps: Pick<Apps, 'act' | 'uninstall'>;
  readonly signers: Pick<Signers, 'add' | 'remove'>;
}

export const Rollout = token<Rollout>('caravan.rollout');

/** How to reach the etcd cluster through which controllers coordinate. */
export interface EtcdSettings {
  readonly urls: readonly string[];
  /** Comes before every key, so that several teams can share a cluster. */
  readonly prefix: string;
  /** Paths of PEM files. */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly user?: string;
  readonly password?: string;
}

/** A request whose route has been found and whose caller has been admitted, before its body is read. */
export interface GatedRequest {
  readonly method: Method;
  /** The route's path, as declared. */
  readonly route: string;
  /** The path and query, as sent. */
  readonly url: string;
  readonly params: Readonly<Record<string, string>>;
  readonly user: Principal | undefined;
  readonly body: Readable;
}

/** Lets teaming stand between the web server and its routes. */
export interface RequestGate {
  /** Undefined lets the request pass. Otherwise it gives the reply, or throws the error, to send in its place. */
  intercept(request: GatedRequest): Promise<MemberReply> | undefined;
}

export const RequestGate = token<RequestGate>('caravan.request-gate');

export interface ChannelOptions<Message> {
  /** What a member hears first, each time that it starts to listen. It makes up for whatever that member missed. */
  greeting?(): Iterable<Message>;
  hear(message: Message): void;
}

export interface Channel<Message> {
  /** Whether another member is listening. If not, a message need not be made. */
  readonly isHeard: boolean;
  /** As JSON, to the other members that are listening now. It does not wait, and nothing confirms it. */
  send(message: Message): void;
}

/**
 * Streams from an app straight to itself on the other members, for what is too frequent for `Coordination` and can
 * be told again. One sender's messages keep their order. Only a controller with etcd has it: see `joinChannel`.
 */
export interface TeamChannels {
  /** Lasts as long as the component. Versions of an app whose messages differ must use different names. */
  open<Message>(name: string, options: ChannelOptions<Message>): Channel<Message>;
}

export const TeamChannels = token<TeamChannels>('caravan.team-channels');
