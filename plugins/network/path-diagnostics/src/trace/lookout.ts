import {
  type ComponentContext,
  type Disposable,
  type Dpid,
  type FlowMod,
  Frame,
  type PacketIn,
  type Packets,
} from '@caravan/sdk';
import { Matcher, SwitchedPacket } from '@caravan/sdk/openflow';
import { isCopyOf } from '../test-frame.ts';
import type { FarSighting } from './news.ts';
import { LIFETIME_SECONDS } from './post.ts';

/** Just below this member's own traces. */
const ALTITUDE = Number.MAX_SAFE_INTEGER - 2;

/** Serves another member's trace at this member's switches. It listens to packets only for as long as that needs. */
export class Lookout {
  readonly #posts = new Map<string, { readonly dpid: Dpid; readonly matcher: Matcher }>();
  readonly #frames = new Set<Frame>();
  #listeners: Disposable[] = [];

  constructor(
    private readonly packets: Packets,
    private readonly context: Pick<ComponentContext, 'after'>,
    private readonly report: (sighting: FarSighting) => void,
  ) {}

  watch(data: Uint8Array): void {
    const frame = new Frame(data);
    this.#frames.add(frame);
    this.#forAWhile(() => this.#frames.delete(frame));
  }

  /** Call it before a post is added, and after it has been removed. */
  notePost(dpid: Dpid, { command, match }: FlowMod): void {
    const key = `${dpid} ${Object.entries(match ?? {})}`;
    this.#posts.delete(key);
    if (command !== 'add') return;
    const post = { dpid, matcher: new Matcher(match) };
    this.#posts.set(key, post);
    this.#forAWhile(() => this.#posts.get(key) === post && this.#posts.delete(key));
  }

  #forAWhile(forget: () => unknown): void {
    if (this.#listeners.length === 0) {
      this.#listeners = [
        this.packets.advise({ altitude: ALTITUDE }, (packet) => this.#advise(packet)),
        this.packets.observe({ altitude: ALTITUDE }, (packet) => this.#observe(packet)),
      ];
    }
    this.context.after(LIFETIME_SECONDS * 1000, () => {
      forget();
      if (this.#posts.size + this.#frames.size > 0) return;
      for (const listener of this.#listeners.splice(0)) void listener.dispose();
    });
  }

  #advise(packet: PacketIn): void {
    for (const { dpid, matcher } of this.#posts.values()) {
      if (dpid === packet.datapath.dpid && matcher.matches(new SwitchedPacket(packet.frame, packet.inPort)))
        packet.addHint({ type: 'test-packet' });
    }
  }

  #observe(packet: PacketIn): void {
    if (![...this.#frames].some((sent) => isCopyOf(sent, packet.frame))) return;
    const { datapath, inPort, data, outcome, handledBy, actions } = packet;
    this.report({ dpid: datapath.dpid, inPort, data, outcome, handledBy, actions });
  }
}
