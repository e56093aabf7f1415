import { MultiMap, portKey, type SwitchPort } from '@caravan/sdk';

const WAIT_MS = 1000;
const MAX_PACKETS = 1024;
const MAX_PER_PORT = 32;

interface Waiting {
  readonly port: string;
  readonly data: Uint8Array;
  readonly since: number;
}

/** Packets from ports that are still being searched for links. */
export class WaitingRoom {
  readonly #all = new Set<Waiting>();
  readonly #byPort = new MultiMap<string, Waiting>();

  constructor(private readonly now: () => number) {}

  add(at: SwitchPort, data: Uint8Array): void {
    const port = portKey(at);
    if (this.#all.size >= MAX_PACKETS || this.#byPort.count(port) >= MAX_PER_PORT) return;
    const waiting = { port, data: Uint8Array.from(data), since: this.now() };
    this.#all.add(waiting);
    this.#byPort.add(port, waiting);
  }

  take(at: SwitchPort): Uint8Array[] {
    const packets = this.#byPort.get(portKey(at));
    for (const waiting of packets) this.#remove(waiting);
    return packets.filter((waiting) => !this.#isStale(waiting)).map(({ data }) => data);
  }

  expire(): void {
    for (const waiting of this.#all) if (this.#isStale(waiting)) this.#remove(waiting);
  }

  #isStale({ since }: Waiting): boolean {
    return this.now() - since > WAIT_MS;
  }

  #remove(waiting: Waiting): void {
    this.#all.delete(waiting);
    this.#byPort.delete(waiting.port, waiting);
  }
}
