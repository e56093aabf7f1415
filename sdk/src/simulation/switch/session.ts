import { connect, type Socket } from 'node:net';
import type { Endpoint } from '@caravan/api';
import {
  type ControllerRole,
  DecodeError,
  decode,
  encode,
  Framer,
  type Message,
  type MessageBody,
  type MessageDraft,
  type OfVersion,
  WIRE_VERSIONS,
} from '@caravan/openflow';
import { Refusal } from './refusal.ts';

export type AsyncMessage = Extract<MessageBody, { type: 'packet_in' | 'port_status' | 'flow_removed' }>;
export type Role = Exclude<ControllerRole, 'nochange'>;
type AsyncMasks = Omit<Message<'set_async'>, 'type' | 'version' | 'xid'>;

const PORT_REASONS = ['add', 'delete', 'modify'] as const;
const DEFAULT_MASKS: AsyncMasks = {
  packet_in_mask: { master: ['no_match', 'action'], slave: [] },
  port_status_mask: { master: PORT_REASONS, slave: PORT_REASONS },
  flow_removed_mask: { master: ['idle_timeout', 'hard_timeout', 'delete', 'group_delete'], slave: [] },
};
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [50, 1000];
/** With this much unsent, packet-ins are dropped. */
const MAX_BACKLOG = 4 * 1024 * 1024;
const QUOTED_BYTES = 64;

/** A switch's connection to one controller. It dials until it is closed. */
export class Session {
  role: Role = 'equal';
  masks = DEFAULT_MASKS;
  /** The controller has asked for the switch's features. */
  isEstablished = false;
  #socket: Socket | undefined;
  #retry: NodeJS.Timeout | undefined;
  #retryMs = FIRST_RETRY_MS;

  constructor(
    readonly controller: Endpoint,
    private readonly version: OfVersion,
    private readonly handle: (message: Message, session: Session) => void,
  ) {}

  open(): void {
    this.close();
    const socket = connect({ host: this.controller.address, port: this.controller.port, noDelay: true });
    const framer = new Framer();
    this.#socket = socket;
    socket.on('data', (chunk: Buffer) => {
      try {
        for (const { bytes } of framer.push(chunk)) if (socket === this.#socket) this.#read(bytes);
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        socket.destroy();
      }
    });
    // Every error is followed by a close.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      if (socket !== this.#socket) return;
      this.close();
      this.#retry = setTimeout(() => this.open(), this.#retryMs);
      this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
    });
    const offer = { type: 'versionbitmap', versions: [WIRE_VERSIONS[this.version]] } as const;
    this.send({ type: 'hello', elements: this.version === '1.0' ? [] : [offer] });
  }

  close(): void {
    clearTimeout(this.#retry);
    this.#socket?.destroy();
    this.#socket = undefined;
    if (this.isEstablished) this.#retryMs = FIRST_RETRY_MS;
    this.isEstablished = false;
    this.role = 'equal';
    this.masks = DEFAULT_MASKS;
  }

  send(message: MessageDraft, xid = 0): void {
    const socket = this.#socket;
    if (!socket?.writable) return;
    if (socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    socket.write(encode({ ...message, version: this.version, xid }));
  }

  /** Sends an event, if this controller's role and masks ask for it. */
  notify(message: AsyncMessage): void {
    const mask = this.masks[`${message.type}_mask`][this.role === 'slave' ? 'slave' : 'master'];
    const isClogged = message.type === 'packet_in' && (this.#socket?.writableLength ?? 0) > MAX_BACKLOG;
    if (this.isEstablished && !isClogged && mask.some((reason) => reason === message.reason))
      this.send(message);
  }

  #read(bytes: Buffer): void {
    try {
      const message = this.#decode(bytes);
      if (message.type === 'hello') this.#greet(message, bytes.readUInt8(0));
      else if (message.version !== this.version) throw new Refusal('bad_request', 'bad_version');
      else this.handle(message, this);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const [error_type, code] = (this.version === '1.0' && error.code10) || [error.errorType, error.code];
      this.send(
        { type: 'error', error_type, code, data: bytes.subarray(0, QUOTED_BYTES) },
        bytes.readUInt32BE(4),
      );
      if (error_type === 'hello_failed') this.#socket?.end();
    }
  }

  #decode(bytes: Buffer): Message {
    try {
      return decode(bytes);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      throw new Refusal('bad_request', ['bad_version', 'bad_type'][error.offset] ?? 'bad_len');
    }
  }

  #greet({ elements }: Message<'hello'>, highest: number): void {
    const ours = WIRE_VERSIONS[this.version];
    const offer = elements.find((element) => element.type === 'versionbitmap');
    if (offer ? !offer.versions.includes(ours) : highest < ours)
      throw new Refusal('hello_failed', 'incompatible');
  }
}
