import { type Links, type SwitchPort, samePort } from '@caravan/sdk';

const ECHO_MS = 2000;
const MAX_FLOODS = 65_536;
const DIGESTED_BYTES = 128;

interface Flood {
  readonly origin: SwitchPort;
  readonly at: number;
}

/**
 * Knows the frames that were just flooded. One that comes back in elsewhere has crossed a bridge or a link that
 * is not known, and flooding it again would close a loop.
 */
export class EchoGuard {
  /** By digest, oldest first. */
  readonly #floods = new Map<number, Flood>();

  constructor(
    private readonly links: Links,
    private readonly now: () => number,
  ) {}

  /** False if so much is being flooded that the frame could not be recognised later. */
  note(data: Uint8Array, origin: SwitchPort): boolean {
    const key = digest(data);
    this.#floods.delete(key);
    if (this.#floods.size >= MAX_FLOODS) return false;
    this.#floods.set(key, { origin, at: this.now() });
    return true;
  }

  /** Whether the frame was just flooded, from any port. */
  knows(data: Uint8Array): boolean {
    return this.#find(data) !== undefined;
  }

  isEcho(data: Uint8Array, at: SwitchPort): boolean {
    const origin = this.#find(data)?.origin;
    // If the first port is down by now, the sender has moved.
    return !!origin && !samePort(origin, at) && this.links.roleOf(origin.dpid, origin.port) !== 'unknown';
  }

  expire(): void {
    for (const [key, flood] of this.#floods) if (!this.#isRecent(flood)) this.#floods.delete(key);
  }

  #find(data: Uint8Array): Flood | undefined {
    const flood = this.#floods.size > 0 ? this.#floods.get(digest(data)) : undefined;
    return flood && this.#isRecent(flood) ? flood : undefined;
  }

  #isRecent({ at }: Flood): boolean {
    return Math.abs(this.now() - at) < ECHO_MS;
  }
}

/** 52 bits. Zeros at the end do not count, since a bridge may pad a short frame. */
function digest(data: Uint8Array): number {
  let end = Math.min(data.length, DIGESTED_BYTES);
  while (end > 0 && data[end - 1] === 0) end--;
  let [low, high] = [0x811c9dc5, 0];
  for (let index = 0; index < end; index++) {
    low = Math.imul(low ^ (data[index] as number), 0x01000193);
    high = Math.imul(high ^ (high >>> 13) ^ low, 0x9e3779b1);
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}
