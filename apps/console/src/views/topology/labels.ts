import type { Point } from './arrange.ts';

export interface Span {
  readonly id: string;
  readonly from: Point;
  readonly to: Point;
}

const LABEL = { width: 62, height: 22 };
/** How far along its link a label may sit, the best first. */
const STOPS = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74];

const along = ({ from, to }: Span, share: number): Point => ({
  x: from.x + (to.x - from.x) * share,
  y: from.y + (to.y - from.y) * share,
});
const covers = (a: Point, b: Point, scale: number): boolean =>
  Math.abs(a.x - b.x) < LABEL.width * scale && Math.abs(a.y - b.y) < LABEL.height * scale;

/** Slides each label along its link, clear of the earlier labels and over few other links. Gives its offset from the middle, if it has room. */
export function placeLabels(spans: readonly Span[]): Map<string, Point> {
  const traces = spans.map((span) => Array.from({ length: 30 }, (_, step) => along(span, step / 30)));
  const taken: Point[] = [];
  const offsets = new Map<string, Point>();
  for (const span of spans) {
    const crossed = (at: Point): number =>
      traces.filter((trace) => trace.some((point) => covers(at, point, 0.5))).length;
    const free = STOPS.map((share) => along(span, share)).filter(
      (at) => !taken.some((other) => covers(at, other, 1)),
    );
    const [best] = free.sort((a, b) => crossed(a) - crossed(b));
    if (!best) continue;
    const middle = along(span, 0.5);
    taken.push(best);
    offsets.set(span.id, { x: Math.round(best.x - middle.x), y: Math.round(best.y - middle.y) });
  }
  return offsets;
}
