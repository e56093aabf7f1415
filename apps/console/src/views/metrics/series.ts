// From live readings and stored points to the lines of a chart.
export type Figures = Readonly<
  Partial<Record<'value' | 'ratio' | 'count' | 'sum' | 'mean' | 'p50' | 'p95' | 'p99', number>>
>;

export interface Metric extends Figures {
  readonly uid: string;
  readonly app_id: string;
  readonly name: string;
  readonly type: string;
  readonly description: string;
  readonly primary_tag?: string;
  readonly secondary_tag?: string;
  readonly persistence: boolean;
  readonly summary_interval: string;
}

export interface Reading {
  readonly time: number;
  readonly metrics: ReadonlyMap<string, Figures>;
}

export type StoredPoint = Readonly<Record<string, string>>;

/** Values by time. */
export type Line = Map<number, number>;

/** What a chart shows of a type: its level, its growth a second, or the mean of its samples. */
export function measureOf({ type }: Pick<Metric, 'type'>): 'level' | 'rate' | 'mean' {
  if (type.endsWith('GAUGE')) return 'level';
  return type === 'HISTOGRAM' || type === 'TIMER' ? 'mean' : 'rate';
}

const known = (points: readonly (readonly [number, number])[]): Line =>
  new Map(points.filter(([, value]) => Number.isFinite(value)));

export function liveLine(metric: Pick<Metric, 'uid' | 'type'>, readings: readonly Reading[]): Line {
  return known(
    readings.map(({ time, metrics }, index) => {
      const [now, before] = [metrics.get(metric.uid), readings[index - 1]];
      if (measureOf(metric) === 'level') return [time, Number(now?.value ?? now?.ratio)];
      const growth = (name: 'count' | 'sum'): number =>
        Number(now?.[name]) - Number(before?.metrics.get(metric.uid)?.[name]);
      // Only a plain counter can go down; any other has started again.
      if (growth('count') < 0 && metric.type !== 'COUNTER') return [time, Number.NaN];
      return [
        time,
        measureOf(metric) === 'mean'
          ? growth('sum') / growth('count')
          : (growth('count') * 1000) / (time - Number(before?.time)),
      ];
    }),
  );
}

export function storedLine(metric: Pick<Metric, 'type'>, points: readonly StoredPoint[]): Line {
  const read = {
    level: (point: StoredPoint) => Number(point.value ?? point.ratio),
    mean: (point: StoredPoint) => (Number(point.count) > 0 ? Number(point.mean) : Number.NaN),
    rate: (point: StoredPoint) => (Number(point.count) * 1000) / Number(point.milliseconds_span),
  }[measureOf(metric)];
  return known(points.map((point) => [Date.parse(point.time ?? ''), read(point)]));
}

export function summed(lines: readonly Line[]): Line {
  const total: Line = new Map();
  for (const line of lines) for (const [time, value] of line) total.set(time, (total.get(time) ?? 0) + value);
  return total;
}
