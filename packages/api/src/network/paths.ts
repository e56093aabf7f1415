import { token } from '@caravan/kernel/model';
import type { Dpid, Frame } from '@caravan/packet';

/** One switch on a packet's way. */
export interface Hop {
  readonly dpid: Dpid;
  readonly inPort: number;
  readonly outPort: number;
}

/** What the path daemon does with unicast frames. Among equal-cost paths, only it knows which one a flow takes. */
export interface Forwarding {
  /**
   * The hops that are paved for frames like this one, or else those that would be, from the source's port to
   * the destination's. Undefined if a host is unknown or out of reach, or the frame is not one that gets a path.
   */
  hopsOf(frame: Frame): readonly Hop[] | undefined;
}

export const Forwarding = token<Forwarding>('caravan.forwarding');
