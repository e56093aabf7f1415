import type { MetricType } from '@caravan/sdk';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** What a metric did during `span` milliseconds. A point belongs to the interval in which it starts. */
export interface Point {
  readonly start: number;
  readonly end: number;
  /** Less than the time from start to end where the metric was not collected throughout. */
  readonly span: number;
  /** In the order of the type's `COLUMNS`. */
  readonly values: readonly number[];
}

type Rule = 'sum' | 'mean' | 'min' | 'max';

const DISTRIBUTION = { count: 'sum', sum: 'sum', min: 'min', max: 'max' } as const;

/** What each type stores, and how two points become one. The order is part of the stored format. */
const COLUMNS: Readonly<Record<MetricType, Readonly<Record<string, Rule>>>> = {
  COUNTER: { count: 'sum' },
  GAUGE: { value: 'mean' },
  HISTOGRAM: DISTRIBUTION,
  METER: { count: 'sum' },
  RATIO_GAUGE: { numerator: 'mean', denominator: 'mean' },
  ROLLING_COUNTER: { count: 'sum' },
  TIMER: DISTRIBUTION,
};

export const METRIC_TYPES = Object.keys(COLUMNS) as MetricType[];

function merge(type: MetricType, a: Point, b: Point): Point {
  const span = a.span + b.span;
  const values = Object.values(COLUMNS[type]).flatMap((rule, column) => {
    const [x, y] = [a.values[column], b.values[column]];
    // An interval without samples has no extremes.
    if (x === undefined || y === undefined) return x ?? y ?? [];
    if (rule === 'sum') return x + y;
    return rule === 'mean' ? x + ((y - x) * b.span) / span : Math[rule](x, y);
  });
  return { start: Math.min(a.start, b.start), end: Math.max(a.end, b.end), span, values };
}

/** Gathers points into one for each period of the UTC clock. An infinite period gathers them all. */
export class Summary {
  readonly #periods = new Map<number, Point>();

  constructor(
    private readonly type: MetricType,
    private readonly periodMs: number,
  ) {}

  get size(): number {
    return this.#periods.size;
  }

  add(point: Point): void {
    const period = Math.floor(point.start / this.periodMs);
    const earlier = this.#periods.get(period);
    this.#periods.set(period, earlier ? merge(this.type, earlier, point) : point);
  }

  /** Oldest first. */
  points(): Point[] {
    return [...this.#periods.values()].sort((a, b) => a.start - b.start);
  }
}

/** A metric's numbers by name. Each type has only some. */
export type Figures = Partial<Record<(typeof FIGURES)[number], number>>;

export const FIGURES = [
  'count',
  'value',
  'rate',
  'numerator',
  'denominator',
  'ratio',
  'sum',
  'min',
  'max',
  'mean',
  'p50',
  'p95',
  'p99',
  'increments',
  'decrements',
] as const;

/** Names the values, and adds what follows from them. */
export function figuresOf(type: MetricType, values: readonly number[]): Figures {
  const names = Object.keys(COLUMNS[type]);
  const figures: Figures = Object.fromEntries(values.map((value, column) => [names[column], value]));
  const { count, sum, numerator, denominator } = figures;
  if (count && sum !== undefined) figures.mean = sum / count;
  if (numerator !== undefined && denominator && Number.isFinite(numerator / denominator))
    figures.ratio = numerator / denominator;
  return figures;
}

export const hasRate = (type: MetricType): boolean => type === 'METER' || type === 'TIMER';

export const perSecond = (count: number, spanMs: number): number => (count * 1000) / Math.max(spanMs, 1);
