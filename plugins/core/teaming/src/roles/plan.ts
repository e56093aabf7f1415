import type { Device, Region } from '../team/view.ts';

export interface SeenSwitch {
  readonly dpid: string;
  /** The addresses from which it connects. */
  readonly addresses: readonly string[];
  /** The active members that it is connected to. */
  readonly seenBy: readonly string[];
  readonly master: string | undefined;
}

export function isDevice(
  { dpid, addresses }: Pick<SeenSwitch, 'dpid' | 'addresses'>,
  device: Device,
): boolean {
  return device.dpid === dpid || (device.ip !== undefined && addresses.includes(device.ip));
}

/**
 * Who should be master of each switch. Every member works this out from the same keys, and takes what falls to it.
 * A region's switch goes to its best controller that can reach it. The others stay where they are, unless moving
 * one evens out the load.
 */
export function plan(switches: readonly SeenSwitch[], regions: readonly Region[]): Map<string, string> {
  const regionOf = new Map(
    regions.flatMap((region) => region.devices.map(({ dpid, ip }) => [dpid ?? ip, region])),
  );
  const masters = new Map<string, string>();
  const load = new Map<string, number>();
  const loadOf = (uid: string): number => load.get(uid) ?? 0;
  const give = (dpid: string, uid: string): void => {
    const earlier = masters.get(dpid);
    if (earlier) load.set(earlier, loadOf(earlier) - 1);
    masters.set(dpid, uid);
    load.set(uid, loadOf(uid) + 1);
  };
  const leastLoaded = ({ seenBy }: SeenSwitch): string =>
    seenBy.reduce((best, uid) => ((loadOf(uid) - loadOf(best) || (uid < best ? -1 : 1)) < 0 ? uid : best));

  const free: SeenSwitch[] = [];
  for (const each of switches.toSorted((a, b) => (a.dpid < b.dpid ? -1 : 1))) {
    const { dpid, addresses, seenBy, master } = each;
    const region = [dpid, ...addresses.toSorted()].map((name) => regionOf.get(name)).find(Boolean);
    const ranked = region?.controllers.find(({ uid }) => seenBy.includes(uid))?.uid;
    const keeper = ranked ?? seenBy.find((uid) => uid === master);
    if (keeper) give(dpid, keeper);
    if (!ranked && seenBy.length > 0) free.push(each);
  }
  for (const each of free) if (!masters.has(each.dpid)) give(each.dpid, leastLoaded(each));
  for (const each of free) {
    const best = leastLoaded(each);
    if (loadOf(masters.get(each.dpid) ?? best) - loadOf(best) > 1) give(each.dpid, best);
  }
  return masters;
}
