import { type Disposable, token } from '@caravan/kernel/model';

export type MetricType =
  'COUNTER' | 'GAUGE' | 'HISTOGRAM' | 'METER' | 'RATIO_GAUGE' | 'ROLLING_COUNTER' | 'TIMER';

/** The app's id, the name and the two tags identify a metric, and with it its stored series. */
export interface MetricOptions {
  /** At most 128 characters, as is each tag. Metrics of one name have one type. */
  readonly name: string;
  readonly primaryTag?: string;
  readonly secondaryTag?: string;
  /** What Prometheus calls the tags, such as `['dpid', 'port']`. Default `primary_tag` and `secondary_tag`. */
  readonly tagLabels?: readonly [primary: string, secondary?: string];
  readonly description?: string;
  /** Minutes for each stored point. Default 1. */
  readonly interval?: 1 | 5 | 15;
  /** Whether points are stored. Default true. The live value is served either way. */
  readonly persistent?: boolean;
}

export interface MetricDescriptor extends MetricOptions {
  /** The same after a restart or an upgrade. */
  readonly uid: string;
  readonly app: string;
  readonly type: MetricType;
  readonly description: string;
  readonly interval: 1 | 5 | 15;
  readonly persistent: boolean;
}

/** Updates never throw or wait. A number that is not finite is dropped, with one warning in the log. */
export interface Metric {
  readonly descriptor: MetricDescriptor;
}

/** A stored point is the change during its interval. */
export interface Counter extends Metric {
  readonly count: number;
  inc(amount?: number): void;
  dec(amount?: number): void;
}

/** A stored point is the value at the end of its interval. */
export interface Gauge extends Metric {
  /** Undefined until it is set. */
  readonly value: number | undefined;
  set(value: number): void;
}

/** The count, extremes, mean and percentiles of samples. */
export interface Histogram extends Metric {
  update(sample: number): void;
}

/** Events, and their rate per second. (`Meter` is the OpenFlow one.) */
export interface EventMeter extends Metric {
  readonly count: number;
  mark(events?: number): void;
}

export interface RatioGauge extends Metric {
  set(numerator: number, denominator: number): void;
  setNumerator(numerator: number): void;
  setDenominator(denominator: number): void;
}

/**
 * Follows a total that is kept elsewhere, such as a port's bytes. A stored point is the difference between
 * snapshots. A snapshot below the one before means that the total has started again from zero.
 */
export interface RollingCounter extends Metric {
  snapshot(total: number): void;
}

/** A histogram of durations in milliseconds, with a meter of their number. */
export interface Timer extends Metric {
  update(milliseconds: number): void;
  /** Times the call, until its promise settles if it returns one. A failure is timed too. */
  time<Result>(work: () => Result): Result;
}

/**
 * An app's measurements. A metric is collected from its creation until it is removed or its component stops.
 * Creating one throws `conflict` if it is already registered, and `too-large` at the limit on their number.
 */
export interface Metrics {
  counter(options: MetricOptions): Counter;
  gauge(options: MetricOptions): Gauge;
  histogram(options: MetricOptions): Histogram;
  meter(options: MetricOptions): EventMeter;
  ratioGauge(options: MetricOptions): RatioGauge;
  /** Counts from `primer`; without one, from the first snapshot. */
  rollingCounter(options: MetricOptions & { readonly primer?: number }): RollingCounter;
  timer(options: MetricOptions): Timer;

  /** Stops collecting the metric. Its stored series stays until it ages out. */
  remove(metric: Metric): void;
  /** Resumes a removed metric. Updates made in between count in its live value, but in no stored point. */
  register(metric: Metric): void;
  /**
   * Calls `refresh` just before values are stored or served, to set what is cheaper to read than to follow.
   * A promise is awaited for at most a second.
   */
  onCollect(refresh: () => unknown): Disposable;
}

export const Metrics = token<Metrics>('caravan.metrics');
