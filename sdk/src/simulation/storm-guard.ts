import type { Frame } from '@caravan/packet';

export interface Storm {
  /** The frame that kept going round. */
  readonly frame: Frame;
  /** The port that it entered too often, such as `s1-eth2`. */
  readonly port: string;
}

const WINDOW_MS = 1000;
const MAX_REPORTS = 1000;

const keyOf = ({ bytes }: Frame): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');

/**
 * Ends a frame that enters one port again and again. Frames are told apart by their bytes, so a loop is also
 * caught if it leads through a controller.
 */
export class StormGuard {
  readonly storms: Storm[] = [];
  #entries = new Map<string, Map<object, number>>();
  #ended = new Set<string>();
  #endedBefore = new Set<string>();
  #windowEnd = 0;

  constructor(
    private readonly limit: number,
    private readonly onStorm?: (storm: Storm) => void,
  ) {}

  /** A host has sent the frame anew, so its earlier travels do not count. */
  forget(frame: Frame): void {
    const key = keyOf(frame);
    for (const known of [this.#entries, this.#ended, this.#endedBefore]) known.delete(key);
  }

  admits(frame: Frame, port: { readonly name: string }): boolean {
    if (performance.now() > this.#windowEnd) {
      this.#windowEnd = performance.now() + WINDOW_MS;
      this.#entries = new Map();
      [this.#endedBefore, this.#ended] = [this.#ended, new Set()];
    }
    const key = keyOf(frame);
    if (this.#ended.has(key) || this.#endedBefore.has(key)) return false;
    const entries = this.#entries.get(key) ?? new Map<object, number>();
    const count = (entries.get(port) ?? 0) + 1;
    this.#entries.set(key, entries.set(port, count));
    if (count <= this.limit) return true;
    const storm = { frame, port: port.name };
    this.#ended.add(key);
    if (this.storms.length < MAX_REPORTS) this.storms.push(storm);
    this.onStorm?.(storm);
    return false;
  }
}
