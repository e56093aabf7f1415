import { buildFrame, type Hop, portKey, type SwitchPort } from '@caravan/sdk';
import type { Bridges } from './bridges.ts';
import type { Conversation } from './conversation.ts';
import { deliver } from './delivery.ts';
import type { Colleagues } from './news.ts';
import type { Planner } from './planner.ts';
import { stationKey } from './stations.ts';
import type { Switches } from './switches.ts';

const LOOPBACK = 0x9000;
/** A skip count of 0 and the function "reply", which asks nothing of whoever gets it. */
const LOOPBACK_REPLY = Uint8Array.of(0, 0, 1, 0);
const REPEAT_MS = 100;

interface Parts {
  readonly bridges: Bridges;
  readonly planner: Planner;
  readonly switches: Switches;
  readonly colleagues: Colleagues;
}

/**
 * Tells a plain bridge at which port a host is, by a frame from the host to itself: the bridge learns from it and drops
 * it. Otherwise a host whose gate has changed would get nothing through the bridge until it sent something.
 */
export class Announcer {
  readonly #recent = new Set<string>();
  #since = 0;

  constructor(
    private readonly parts: Parts,
    private readonly now: () => number,
  ) {}

  /** Announces the destination wherever the hops come out of a bridge. The source's own packets announce it. */
  along(conversation: Conversation, hops: readonly Hop[]): void {
    for (const gate of this.parts.bridges.exitsOn(hops)) this.#announce(conversation, gate);
  }

  /** Announces the destination to the bridge behind a port, if there is one. */
  toGate(conversation: Conversation, at: SwitchPort): void {
    const { bridges, planner } = this.parts;
    const gate = bridges.exist && bridges.segmentAt(at) && planner.ingressOf(conversation, at);
    if (gate) this.#announce(conversation, gate);
  }

  /** What was just announced is announced again when it is next asked for. */
  reset(): void {
    this.#recent.clear();
    this.#since = this.now();
  }

  #announce({ destinationMac: mac, vid }: Conversation, gate: SwitchPort): void {
    if (Math.abs(this.now() - this.#since) > REPEAT_MS) this.reset();
    const key = `${stationKey(mac, vid)} ${portKey(gate)}`;
    if (this.#recent.has(key)) return;
    this.#recent.add(key);
    const frame = buildFrame({
      ethernet: { src: mac, dst: mac, type: LOOPBACK },
      vlans: vid === 0 ? [] : [{ vid }],
      payload: LOOPBACK_REPLY,
    });
    deliver(this.parts, frame, gate, gate);
  }
}
