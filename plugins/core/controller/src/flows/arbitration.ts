import { type ActionClass, CaravanError, type FlowClassSpec } from '@caravan/sdk';

/** Where a class goes when its ranks allow: what takes packets away outranks what only moves them along. */
export const USUAL_PRIORITY: Readonly<Record<ActionClass, number>> = {
  STEAL: 60_000,
  DROP: 50_000,
  PROCESS: 40_000,
  COPY: 34_000,
  FORWARD: 30_000,
};
/** The room left between neighbours, for classes that come later. */
const GAP = 128;
const BOTTOM = 0;
const TOP = 0x1_0000;

export type Ranked = Pick<Required<FlowClassSpec>, 'id' | 'actions' | 'above' | 'below'>;
export type Placed = Ranked & { readonly priority: number };

/**
 * Finds a priority for a class without moving any other, since their flows are already on the switches.
 * `former` is kept if the ranks still allow it; `reserved` are those of classes that may return.
 */
export function arbitrate(
  wanted: Ranked,
  placed: readonly Placed[],
  former: number | undefined,
  reserved: readonly number[],
): number {
  const all = [wanted, ...placed];
  const lower = reach(wanted.id, all, 'above', 'below');
  const higher = reach(wanted.id, all, 'below', 'above');
  if (lower.has(wanted.id)) throw conflict(wanted, 'its ranks and those of other classes form a circle');
  const prioritiesOf = (ids: Set<string>): number[] =>
    placed.filter(({ id }) => ids.has(id)).map(({ priority }) => priority);
  const floor = Math.max(BOTTOM, ...prioritiesOf(lower));
  const ceiling = Math.min(TOP, ...prioritiesOf(higher));
  const taken = new Set([...placed.map(({ priority }) => priority), ...reserved]);
  const isFree = (priority: number): boolean =>
    priority > floor && priority < ceiling && !taken.has(priority);
  if (former !== undefined && isFree(former)) return former;

  const usual = Math.max(...wanted.actions.map((action) => USUAL_PRIORITY[action]));
  const margin = Math.min(GAP, Math.floor((ceiling - floor) / 2));
  const ideal = Math.min(Math.max(usual, floor + margin), ceiling - margin);
  for (const step of [GAP, 1]) {
    for (let distance = 0; distance < ceiling - floor; distance += step) {
      const priority = [ideal - distance, ideal + distance].find(isFree);
      if (priority !== undefined) return priority;
    }
  }
  throw conflict(wanted, `it needs a free priority above ${floor} and below ${ceiling}`);
}

/** The ids on one side of a class, by anybody's ranks, and through classes that are not registered. */
function reach(
  start: string,
  all: readonly Ranked[],
  own: 'above' | 'below',
  theirs: 'above' | 'below',
): Set<string> {
  const found = new Set<string>();
  const visit = (id: string): void => {
    for (const other of all) {
      if (other.id === id) for (const next of other[own]) found.add(next);
      if (other[theirs].includes(id)) found.add(other.id);
    }
  };
  visit(start);
  for (const id of found) visit(id);
  return found;
}

function conflict({ id }: Ranked, problem: string): CaravanError {
  return new CaravanError(
    'conflict',
    'flow-class-rank',
    `The flow class ${id} cannot be placed: ${problem}. Change its ranks.`,
  );
}
