import type { Socket } from 'node:net';
import { messageOf } from '@caravan/sdk';
import { HEADER_LENGTH } from '@caravan/sdk/openflow';
import { Inbox } from './inbox.ts';
import { Outbox } from './outbox.ts';
import { FULL_READ, startReading } from './reading.ts';
import type { Peer, Traffic } from './traffic.ts';
import type { Turns } from './turns.ts';

/** With this much unsent, a switch is not read until it has caught up. */
const PAUSE_BACKLOG = 256 * 1024;
/** A turn ends after this long on one read, or after this many full reads, of which Node would make 32. */
const TURN_MILLISECONDS = 5;
const TURN_FULL_READS = 2;
const MESSAGES_PER_CLOCK_CHECK = 32;

export interface Receiver extends Peer {
  /** Takes one whole message. Its bytes never change. Throwing closes the channel. */
  receive(view: DataView, start: number, end: number): void;
  closed(reason: string): void;
}

/** Cuts a socket's input into messages, takes turns with the other switches, and applies back-pressure. */
export class Channel {
  readonly outbox: Outbox;
  /** Undefined while it is open. */
  closeReason: string | undefined;
  lastReadAt: number;
  private readonly socket: Socket;
  readonly #inbox = new Inbox();
  #fullReads = 0;

  constructor(
    accepted: Socket,
    private readonly receiver: Receiver,
    private readonly traffic: Traffic,
    private readonly turns: Turns,
    private readonly now: () => number,
  ) {
    this.lastReadAt = now();
    const socket = startReading(accepted, (chunk) => {
      this.#fullReads = chunk.length < FULL_READ ? 0 : this.#fullReads + 1;
      const bytes = this.#inbox.add(chunk);
      const isServed = turns.isFree;
      if (bytes && !isServed) this.#inbox.keep(bytes);
      const mayGoOn = isServed && this.#takeTurn(bytes);
      // After the turn, so that the answer does not wait for the clock.
      this.lastReadAt = now();
      if (mayGoOn && this.#fullReads < TURN_FULL_READS) return;
      this.#fullReads = 0;
      socket.pause();
      turns.wait(this.#resume);
    });
    this.socket = socket;
    this.outbox = new Outbox(socket, traffic, receiver);
    socket.on('error', (error) => this.close(error.message));
    socket.on('close', () => this.close('the switch closed the connection'));
  }

  close(reason: string): void {
    if (this.closeReason !== undefined) return;
    this.closeReason = reason;
    this.outbox.flush();
    this.socket.destroy();
    this.receiver.closed(reason);
  }

  readonly #resume = (): void => {
    if (this.closeReason !== undefined) return;
    if (this.socket.writableLength > PAUSE_BACKLOG)
      this.socket.once('drain', () => this.turns.wait(this.#resume));
    else if (this.#takeTurn(this.#inbox.take())) this.socket.resume();
    else this.turns.wait(this.#resume);
  };

  /** False if the switch must wait before it is read again. */
  #takeTurn(bytes: Buffer | undefined): boolean {
    if (!bytes) return true;
    let inTime = true;
    this.outbox.hold();
    try {
      inTime = this.#deliver(bytes);
    } catch (error) {
      this.close(messageOf(error));
    }
    this.outbox.flush();
    return inTime && this.socket.writableLength <= PAUSE_BACKLOG;
  }

  #deliver(bytes: Buffer): boolean {
    const size = bytes.length;
    const view = new DataView(bytes.buffer, bytes.byteOffset, size);
    let start = 0;
    let count = 0;
    let deadline = 0;
    let inTime = true;
    while (inTime && start + HEADER_LENGTH <= size && this.closeReason === undefined) {
      const length = view.getUint16(start + 2);
      if (length < HEADER_LENGTH) throw new Error(`it sent a message with a length of ${length}`);
      if (start + length > size) break;
      this.receiver.receive(view, start, start + length);
      start += length;
      if (++count % MESSAGES_PER_CLOCK_CHECK === 0) {
        const time = performance.now();
        deadline ||= time + TURN_MILLISECONDS;
        inTime = time < deadline;
      }
    }
    this.traffic.messagesIn += count;
    this.traffic.tap?.(this.receiver, 'in', bytes.subarray(0, start));
    if (start < size) this.#inbox.keep(bytes.subarray(start));
    return inTime;
  }
}
