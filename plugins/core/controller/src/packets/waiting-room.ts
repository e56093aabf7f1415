import type { PacketContext } from './packet-context.ts';
import type { Stage } from './stage.ts';

const MAX_PACKETS = 131_072;
const MAX_BYTES = 64 * 1024 * 1024;

/** Holds packets for the next version of an app. */
export class WaitingRoom {
  readonly packets: PacketContext[] = [];
  /** The new version's listeners at higher altitudes, each with the number of packets that came before it. */
  readonly latecomers = new Map<Stage, number>();
  turnedAway = 0;
  #bytes = 0;

  constructor(readonly openedAt: number) {}

  /** False if it is full. */
  admit(packet: PacketContext): boolean {
    // A packet keeps all of the memory that its read lies in.
    const { buffer } = packet.view;
    const cost = buffer === this.packets.at(-1)?.view.buffer ? 0 : buffer.byteLength;
    if (this.packets.length >= MAX_PACKETS || this.#bytes + cost > MAX_BYTES) {
      this.turnedAway++;
      return false;
    }
    this.#bytes += cost;
    this.packets.push(packet);
    return true;
  }
}
