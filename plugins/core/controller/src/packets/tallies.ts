import type { PacketCount } from '@caravan/sdk';

class Tally {
  packets = 0;
  bytes = 0;

  add(bytes: number): void {
    this.packets++;
    this.bytes += bytes;
  }

  read(): PacketCount {
    return { packets: this.packets, bytes: this.bytes };
  }
}

/** What became of the packets. */
export class Tallies {
  readonly received = new Tally();
  readonly sent = new Tally();
  readonly blocked = new Tally();
  readonly lost = new Tally();
}
