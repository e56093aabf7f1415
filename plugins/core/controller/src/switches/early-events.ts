import type { Message } from '@caravan/sdk';
import { DecodeError } from '@caravan/sdk/openflow';
import type { EventSink } from '../wire/connection.ts';

const MAX_PACKET_BYTES = 1024 * 1024;
const MAX_MESSAGE_BYTES = 1024 * 1024;

/** Holds what a switch sends during its handshake, until apps know of the switch. */
export class EarlyEvents implements EventSink {
  readonly #events: ((sink: EventSink) => void)[] = [];
  #packetBytes = 0;
  #messageBytes = 0;

  packetIn(view: DataView, start: number, end: number): void {
    this.#packetBytes += end - start;
    if (this.#packetBytes > MAX_PACKET_BYTES) return;
    this.#events.push((sink) => sink.packetIn(view, start, end));
  }

  // Unlike a packet, a port change cannot be dropped without leaving our view of the switch wrong.
  message(message: Message, length: number): void {
    this.#messageBytes += length;
    if (this.#messageBytes > MAX_MESSAGE_BYTES) throw new Error('it sent too many events in its handshake');
    this.#events.push((sink) => sink.message(message, length));
  }

  replay(sink: EventSink): void {
    for (const event of this.#events.splice(0)) {
      try {
        event(sink);
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
      }
    }
  }
}
