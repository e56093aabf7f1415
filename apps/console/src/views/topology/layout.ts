import { byDistance, freeNear, HOST_WIDTH, inTiers, mean, type Point, SPACING } from './arrange.ts';
import { hostsBySwitch, type Network, neighboursOf } from './network.ts';

export interface Layout {
  readonly places: Readonly<Record<string, Point>>;
  readonly tiered: boolean;
  /** The cables, and the switches with hosts, that it was arranged for. */
  readonly cables: readonly string[];
  readonly edges: readonly string[];
  /** The user has moved a switch, so it is never arranged again unasked. */
  readonly edited: boolean;
}

const HOST_DISTANCE = 105;

function muchIsNew(now: readonly string[], before: readonly string[] = []): boolean {
  const known = new Set(before);
  return now.filter((id) => !known.has(id)).length > now.length / 4;
}

/** Keeps every switch where it was, until a quarter of the network is new. */
export function layOut(network: Network, before?: Layout): Layout {
  const neighbours = neighboursOf(network);
  const hosts = new Map([...hostsBySwitch(network)].map(([dpid, list]) => [dpid, list.length]));
  const [cables, edges] = [[...network.cables.keys()].sort(), [...hosts.keys()].sort()];
  const added = [...neighbours.keys()].filter((dpid) => !before?.places[dpid]);
  const changed =
    added.length > neighbours.size / 4 ||
    muchIsNew(cables, before?.cables) ||
    muchIsNew(edges, before?.edges);
  const unrelated = added.length === neighbours.size;
  if (!before || unrelated || (changed && !before.edited)) {
    const tiers = inTiers(neighbours, hosts);
    return {
      places: Object.fromEntries(tiers ?? byDistance(neighbours)),
      tiered: tiers !== undefined,
      cables,
      edges,
      edited: false,
    };
  }
  if (added.length === 0) return before;

  const places = { ...before.places };
  for (const dpid of added) {
    const near = neighbours.get(dpid)?.flatMap((other) => places[other] ?? []) ?? [];
    const taken = Object.values(places);
    const x = near.length > 0 ? mean(near.map((each) => each.x)) : Math.max(...taken.map((each) => each.x));
    places[dpid] = freeNear({ x: x + SPACING, y: mean(near.map((each) => each.y)) }, taken);
  }
  return { ...before, places };
}

/** Hosts hang below their switch in tiers, and otherwise fan out into the widest gap between its links. */
export function placeHosts(network: Network, { places, tiered }: Layout): Map<string, Point> {
  const neighbours = neighboursOf(network);
  const placed = new Map<string, Point>();
  for (const [dpid, hosts] of hostsBySwitch(network)) {
    const { x, y } = places[dpid] ?? { x: 0, y: 0 };
    const angles = (neighbours.get(dpid) ?? [])
      .flatMap((other) => places[other] ?? [])
      .map((to) => Math.atan2(to.y - y, to.x - x));
    const heading = widestGap(angles);
    for (const [index, { id }] of hosts.entries()) {
      const row = Math.floor(index / 4);
      const offset = (index % 4) - (Math.min(4, hosts.length - row * 4) - 1) / 2;
      const reach = HOST_DISTANCE * (tiered ? 1.25 : 0.8) + row * 58;
      const angle = heading + (offset * HOST_WIDTH) / reach;
      placed.set(
        id,
        tiered
          ? { x: x + offset * HOST_WIDTH, y: y + reach }
          : { x: x + Math.cos(angle) * reach, y: y + Math.sin(angle) * reach },
      );
    }
  }
  return placed;
}

function widestGap(angles: readonly number[]): number {
  const sorted = angles.toSorted((a, b) => a - b);
  const gaps = sorted.map((from, index) => ({
    from,
    size: (sorted[index + 1] ?? (sorted[0] ?? 0) + 2 * Math.PI) - from,
  }));
  const [widest] = gaps.sort((a, b) => b.size - a.size);
  return widest ? widest.from + widest.size / 2 : -Math.PI / 2;
}
