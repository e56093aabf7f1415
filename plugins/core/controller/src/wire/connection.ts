import type { Socket } from 'node:net';
import type {
  Dpid,
  Endpoint,
  Logger,
  Message,
  MessageDraft,
  MultipartKind,
  MultipartReplies,
  MultipartRequests,
  OfVersion,
  ReplyTo,
  RequestDraft,
} from '@caravan/sdk';
import { DecodeError, decode, OF_VERSIONS, WIRE_VERSIONS } from '@caravan/sdk/openflow';
import { switchErrors } from '../errors.ts';
import { QuietLog } from '../quiet-log.ts';
import type { Environment } from '../settings.ts';
import { Channel, type Receiver } from './channel.ts';
import { HELLO, INCOMPATIBLE, NEWEST_VERSION, negotiate } from './negotiation.ts';
import { Requests } from './requests.ts';
import type { Traffic } from './traffic.ts';
import type { Turns } from './turns.ts';

// The same in every version.
const HELLO_TYPE = 0;
const PACKET_IN_TYPE = 10;
const MAX_BACKLOG = 16 * 1024 * 1024;
const BARRIER = { type: 'barrier_request' } as const;

/** Takes what a switch sends of its own accord. */
export interface EventSink {
  /** May throw `DecodeError`. */
  packetIn(view: DataView, start: number, end: number): void;
  message(message: Message, length: number): void;
}

export interface ConnectionOwner {
  /** The version is agreed. */
  greeted(connection: Connection): EventSink;
  closed(connection: Connection, reason: string): void;
}

/** An OpenFlow conversation with a peer: hellos, keep-alive, and requests with their replies. */
export class Connection implements Receiver {
  readonly remote: Endpoint;
  readonly channel: Channel;
  readonly log: Logger;
  version: OfVersion = NEWEST_VERSION;
  /** Undefined until the hellos are exchanged. */
  sink: EventSink | undefined;
  /** Set once no other connection holds it. */
  dpid: Dpid | undefined;
  /** Called when the switch refuses a message because another controller is its master. */
  onDeposed: (() => void) | undefined;
  #wireVersion = 0;
  #unansweredEchoes = 0;
  #lastEchoAt = 0;
  readonly #openedAt: number;
  readonly #requests: Requests;
  readonly #problems: QuietLog;

  constructor(
    socket: Socket,
    private readonly owner: ConnectionOwner,
    private readonly environment: Environment,
    traffic: Traffic,
    turns: Turns,
  ) {
    const now = (): number => environment.now();
    this.remote = Object.freeze({ address: socket.remoteAddress ?? '', port: socket.remotePort ?? 0 });
    this.log = environment.log.child({ peer: `${this.remote.address}:${this.remote.port}` });
    this.channel = new Channel(socket, this, traffic, turns, now);
    this.#openedAt = now();
    this.#requests = new Requests(now);
    this.#problems = new QuietLog(this.log, now);
    this.send([HELLO]);
  }

  get isOpen(): boolean {
    return this.channel.closeReason === undefined;
  }

  close(reason: string): void {
    this.channel.close(reason);
  }

  send(drafts: readonly MessageDraft[], xid = 0): void {
    const { closeReason, outbox } = this.channel;
    if (closeReason !== undefined) throw switchErrors.gone(closeReason);
    if (outbox.backlog > MAX_BACKLOG) throw switchErrors.busy(`The switch has ${MAX_BACKLOG} bytes to read`);
    outbox.add(drafts, this.version, xid);
  }

  request<Draft extends RequestDraft>(
    draft: Draft,
    timeout = this.environment.config['request.timeout'],
  ): Promise<ReplyTo<Draft['type']>> {
    const reply = this.#requests.open(draft, timeout, (xid) => this.send([draft], xid));
    return reply as Promise<ReplyTo<Draft['type']>>;
  }

  /** The messages share the barrier's xid, so an error about any of them rejects it. */
  async confirm(drafts: readonly MessageDraft[], onSent?: () => void): Promise<void> {
    const timeout = this.environment.config['request.timeout'];
    let sent = false;
    const reply = this.#requests.open(BARRIER, timeout, (xid) => {
      this.send([...drafts, BARRIER], xid);
      sent = true;
    });
    if (sent) onSent?.();
    await reply;
  }

  async read<Kind extends MultipartKind>(
    kind: Kind,
    body?: MultipartRequests[Kind],
  ): Promise<MultipartReplies[Kind]> {
    const reply = await this.request({ type: 'multipart_request', kind, body } as RequestDraft);
    return (reply as Message<'multipart_reply'>).body as MultipartReplies[Kind];
  }

  /** Enforces every deadline, so that no message needs a timer. */
  tick(now: number): void {
    const { config } = this.environment;
    this.#requests.expire(now);
    if (this.sink) this.#keepAlive(now);
    else if (now - this.#openedAt >= config['request.timeout']) this.close('it sent no hello');
  }

  receive(view: DataView, start: number, end: number): void {
    const { sink } = this;
    if (!sink) {
      this.#greet(view, start, end);
      return;
    }
    const version = view.getUint8(start);
    if (version !== this.#wireVersion) {
      throw new Error(
        `it agreed on OpenFlow ${this.version}, then sent a message of wire version ${version}`,
      );
    }
    try {
      if (view.getUint8(start + 1) === PACKET_IN_TYPE) sink.packetIn(view, start, end);
      else this.#dispatch(decodeAt(view, start, end), end - start, sink);
    } catch (error) {
      // The message's length was sound, so the next one can still be read.
      if (!(error instanceof DecodeError)) throw error;
      this.#requests.fail(view.getUint32(start + 4), switchErrors.badReply(error.message));
      this.#problems.warn({ problem: error.message }, 'Skipped a malformed message');
    }
  }

  closed(reason: string): void {
    this.#requests.failAll(switchErrors.gone(reason));
    this.owner.closed(this, reason);
  }

  #greet(view: DataView, start: number, end: number): void {
    const hello = view.getUint8(start + 1) === HELLO_TYPE ? decodeAt(view, start, end) : undefined;
    if (hello?.type !== 'hello') throw new Error('its first message is no OpenFlow hello');
    const version = negotiate(hello);
    this.version = version ?? hello.version;
    if (!version) {
      this.send([INCOMPATIBLE], hello.xid);
      throw new Error(`it offers neither OpenFlow ${OF_VERSIONS.join(' nor ')}; enable one on the switch`);
    }
    this.#wireVersion = WIRE_VERSIONS[version];
    this.sink = this.owner.greeted(this);
  }

  #dispatch(message: Message, length: number, sink: EventSink): void {
    if (message.type === 'error' && message.code === 'is_slave') this.onDeposed?.();
    if (message.type === 'echo_request') {
      this.channel.outbox.add([{ type: 'echo_reply', data: message.data }], this.version, message.xid);
    } else if (!this.#requests.answer(message, length)) {
      if (message.type === 'error') this.#problems.warn({}, switchErrors.refused(message).message);
      sink.message(message, length);
    }
  }

  // Counts echoes rather than time, so that a stall of our own does not condemn every switch.
  #keepAlive(now: number): void {
    const { config } = this.environment;
    const { lastReadAt, outbox } = this.channel;
    if (lastReadAt >= this.#lastEchoAt) this.#unansweredEchoes = 0;
    const due =
      this.#unansweredEchoes === 0 ? lastReadAt + config['idle.max'] : this.#lastEchoAt + config['idle.echo'];
    if (now < due) return;
    if (this.#unansweredEchoes >= config['idle.echo.attempts']) {
      this.close(`it answered none of ${this.#unansweredEchoes} echo requests`);
      return;
    }
    this.#unansweredEchoes++;
    this.#lastEchoAt = now;
    outbox.add([{ type: 'echo_request' }], this.version, 0);
  }
}

export function decodeAt(view: DataView, start: number, end: number): Message {
  return decode(Buffer.from(view.buffer, view.byteOffset + start, end - start));
}
