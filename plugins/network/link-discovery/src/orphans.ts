import type { Dpid, Team } from '@caravan/sdk';
import type { Discovery } from './discovery.ts';
import type { SharedLinks } from './shared-links.ts';

/** Time enough for another member to take a switch over. */
const GRACE_TICKS = 3;

/** Switches that no member is master of. What is known of them goes, unless one takes them over soon. */
export class Orphans {
  #ticks = new Map<Dpid, number>();

  constructor(
    private readonly shared: SharedLinks,
    private readonly discovery: Discovery,
  ) {}

  tick(team: Team | undefined): void {
    const members = new Set<string | undefined>(team?.peers().map(({ uid }) => uid));
    const orphans = this.shared
      .dpids()
      .filter((dpid) => !this.discovery.follows(dpid) && !members.has(team?.masterOf(dpid)));
    this.#ticks = new Map(orphans.map((dpid) => [dpid, (this.#ticks.get(dpid) ?? 0) + 1]));
    for (const [dpid, ticks] of this.#ticks) if (ticks > GRACE_TICKS) this.discovery.forget(dpid);
  }
}
