// Two ways to arrange switches. Neither uses chance, so the same network always looks the same.
export interface Point {
  readonly x: number;
  readonly y: number;
}

type Neighbours = ReadonlyMap<string, readonly string[]>;

export const SPACING = 170;
export const HOST_WIDTH = 64;
const MAX_TIERS = 5;
const MAX_ROW = 40;
/** Distances are kept to this many switches at most, which bounds the work on a large network. */
const MAX_PIVOTS = 160;
const ROUNDS = 40;

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, each) => sum + each, 0) / (values.length || 1);

function hopsFrom(starts: readonly string[], neighbours: Neighbours): Map<string, number> {
  const hops = new Map(starts.map((id) => [id, 0]));
  for (const [id, count] of hops)
    for (const next of neighbours.get(id) ?? []) if (!hops.has(next)) hops.set(next, count + 1);
  return hops;
}

/** Rows, with the switches that have hosts at the bottom. Undefined unless it is a tree or a fabric. */
export function inTiers(
  neighbours: Neighbours,
  hostCounts: ReadonlyMap<string, number>,
): Map<string, Point> | undefined {
  const ids = [...neighbours.keys()];
  const hops = hopsFrom(
    ids.filter((id) => hostCounts.has(id)),
    neighbours,
  );
  const tiers: string[][] = [];
  for (const [id, tier] of hops) tiers[tier] = [...(tiers[tier] ?? []), id];
  const sideways = ids.filter(
    (id) => hops.get(id) === 0 && neighbours.get(id)?.some((next) => hops.get(next) === 0),
  );
  const [bottom = []] = tiers;
  const narrows = tiers.every((tier) => tier.length <= bottom.length);
  if (
    hops.size < ids.length ||
    tiers.length < 2 ||
    tiers.length > MAX_TIERS ||
    !narrows ||
    sideways.length > 0
  )
    return undefined;

  const places = new Map<string, Point>();
  const step = Math.max(SPACING, HOST_WIDTH * Math.min(4, Math.max(...hostCounts.values())) + 24);
  const width = Math.min(bottom.length, MAX_ROW) * step;
  const rise = Math.max(step * 1.35, width / 8);
  const below = (id: string): number =>
    mean((neighbours.get(id) ?? []).flatMap((next) => places.get(next)?.x ?? []));
  // Switches with the same uplinks stand together.
  const uplink = (id: string): string => neighbours.get(id)?.toSorted()[0] ?? id;
  let y = 0;
  for (const tier of tiers) {
    const sorted = tier.toSorted(
      tier === bottom ? (a, b) => uplink(a).localeCompare(uplink(b)) : (a, b) => below(a) - below(b),
    );
    const rows = Math.ceil(tier.length / MAX_ROW);
    const columns = Math.ceil(tier.length / rows);
    const gap = Math.min(width / columns, tiers.length === 2 && tier !== bottom ? step * 1.5 : Infinity);
    for (const [index, id] of sorted.entries())
      places.set(id, {
        x: (Math.floor(index / rows) - (columns - 1) / 2) * gap,
        y: y - (index % rows) * SPACING * 1.3,
      });
    y -= rise + (rows - 1) * SPACING * 1.3;
  }
  return places;
}

/** Puts switches as far apart as they are in hops, by gradient descent on that stress. */
export function byDistance(neighbours: Neighbours): Map<string, Point> {
  const ids = [...neighbours.keys()];
  const points = new Map(
    ids.map((id, index) => [
      id,
      { x: Math.cos(index * 2.4) * Math.sqrt(index), y: Math.sin(index * 2.4) * Math.sqrt(index) },
    ]),
  );
  type Movable = { x: number; y: number };
  const terms: { a: Movable; b: Movable; hops: number }[] = [];
  const pivots =
    ids.length <= MAX_PIVOTS
      ? ids
      : Array.from(
          { length: MAX_PIVOTS },
          (_, index) => ids[Math.floor(((index * 0.618034) % 1) * ids.length)] as string,
        );
  const pointOf = (id: string): Movable => points.get(id) as Movable;
  for (const pivot of pivots) {
    const hops = hopsFrom([pivot], neighbours);
    const apart = Math.max(Math.sqrt(ids.length) / 1.5, ...hops.values()) + 0.5;
    for (const id of ids)
      if (id !== pivot) terms.push({ a: pointOf(pivot), b: pointOf(id), hops: hops.get(id) ?? apart });
  }
  for (const [id, others] of neighbours)
    for (const other of others) terms.push({ a: pointOf(id), b: pointOf(other), hops: 1 });

  const longest = terms.reduce((most, { hops }) => Math.max(most, hops), 1);
  // A prime stride mixes the terms. They are copied so that each round reads memory in order.
  const mixed = terms.map(
    (_, index) => ({ ...terms[(index * 1_000_003) % terms.length] }) as (typeof terms)[number],
  );
  for (let round = 0; round < ROUNDS; round++) {
    const pace = longest ** 2 * (0.02 / longest ** 2) ** (round / (ROUNDS - 1));
    for (const { a, b, hops } of mixed.reverse()) {
      const dx = a.x - b.x || 1e-3;
      const dy = a.y - b.y;
      const distance = Math.sqrt(dx * dx + dy * dy);
      const pull = (Math.min(1, pace / (hops * hops)) * (distance - hops)) / distance / 2;
      a.x -= dx * pull;
      a.y -= dy * pull;
      b.x += dx * pull;
      b.y += dy * pull;
    }
  }
  return levelled(points);
}

/** Turns the longest side level, and scales it so that every switch has room. */
function levelled(points: ReadonlyMap<string, Point>): Map<string, Point> {
  const all = [...points.values()];
  const [cx, cy] = [mean(all.map(({ x }) => x)), mean(all.map(({ y }) => y))];
  const moment = (of: (x: number, y: number) => number): number =>
    mean(all.map(({ x, y }) => of(x - cx, y - cy)));
  const angle =
    Math.atan2(
      moment((x, y) => 2 * x * y),
      moment((x, y) => x * x - y * y),
    ) / 2;
  const radius = Math.sqrt(moment((x, y) => x * x + y * y)) || 1;
  const scale = SPACING * Math.max(1, (0.5 * Math.sqrt(all.length)) / radius);
  const [cos, sin] = [Math.cos(angle) * scale, Math.sin(angle) * scale];
  const places = new Map<string, Point>();
  for (const [id, { x, y }] of points)
    places.set(
      id,
      freeNear({ x: (x - cx) * cos + (y - cy) * sin, y: (y - cy) * cos - (x - cx) * sin }, [
        ...places.values(),
      ]),
    );
  return places;
}

/** The first place on a spiral round `wanted` that is clear of the others. */
export function freeNear(wanted: Point, taken: readonly Point[]): Point {
  for (let turn = 0; ; turn++) {
    const radius = Math.sqrt(turn) * SPACING * 0.3;
    const [x, y] = [wanted.x + Math.cos(turn * 2.4) * radius, wanted.y + Math.sin(turn * 2.4) * radius];
    if (taken.every((other) => (other.x - x) ** 2 + (other.y - y) ** 2 >= (SPACING * 0.6) ** 2))
      return { x, y };
  }
}
