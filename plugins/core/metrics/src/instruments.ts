import type {
  Counter,
  EventMeter,
  Gauge,
  Histogram,
  Logger,
  Metric,
  MetricDescriptor,
  RatioGauge,
  RollingCounter,
  Timer,
} from '@caravan/sdk';
import { type Figures, figuresOf } from './points.ts';

/** Small enough that no sum can overflow, which JSON could not store. */
const LARGEST = 1e100;
const RECENT_SAMPLES = 512;

const inRange = (value: number, least: number): boolean =>
  typeof value === 'number' && value >= least && value <= LARGEST;

/** The object that an app updates. Updates touch only its fields; the registry knows the time. */
export abstract class Instrument implements Metric {
  #warned = false;

  constructor(
    readonly descriptor: MetricDescriptor,
    private readonly log: Logger,
  ) {}

  /** The values since the last cut, or undefined if there are none to store. */
  abstract cut(): number[] | undefined;
  /** The values now, counted from the creation. */
  abstract live(): Figures;

  protected accepts(value: number, least = -LARGEST): boolean {
    if (inRange(value, least)) return true;
    if (!this.#warned) {
      const given = typeof value === 'number' ? value : `a value of type ${typeof value}`;
      this.log.warn(`The metric ${this.descriptor.name} takes ${least} to ${LARGEST}, and dropped ${given}`);
    }
    this.#warned = true;
    return false;
  }
}

/** An instrument whose points are the growth of a count. */
abstract class Tally extends Instrument {
  #counted = 0;
  abstract readonly count: number;

  cut(): number[] {
    const change = this.count - this.#counted;
    this.#counted = this.count;
    return [change];
  }

  live(): Figures {
    return { count: this.count };
  }
}

/** Keeps both directions apart, since a Prometheus counter may only rise. */
export class CounterInstrument extends Tally implements Counter {
  #increments = 0;
  #decrements = 0;

  get count(): number {
    return this.#increments - this.#decrements;
  }

  inc(amount = 1): void {
    if (typeof amount === 'number' && amount >= 0 && amount <= LARGEST) this.#increments += amount;
    else if (this.accepts(amount)) this.#decrements -= amount;
  }

  dec(amount = 1): void {
    if (this.accepts(amount)) this.inc(-amount);
  }

  override live(): Figures {
    return { count: this.count, increments: this.#increments, decrements: this.#decrements };
  }
}

export class MeterInstrument extends Tally implements EventMeter {
  count = 0;

  mark(events = 1): void {
    if (this.accepts(events, 0)) this.count += events;
  }
}

export class RollingInstrument extends Tally implements RollingCounter {
  count = 0;
  #latest: number | undefined;

  snapshot(total: number): void {
    if (!this.accepts(total, 0)) return;
    const before = this.#latest ?? total;
    this.count += total >= before ? total - before : total;
    this.#latest = total;
  }
}

export class GaugeInstrument extends Instrument implements Gauge {
  value: number | undefined;

  set(value: number): void {
    if (this.accepts(value)) this.value = value;
  }

  cut(): number[] | undefined {
    return this.value === undefined ? undefined : [this.value];
  }

  live(): Figures {
    return figuresOf('GAUGE', this.cut() ?? []);
  }
}

export class RatioInstrument extends Instrument implements RatioGauge {
  #numerator: number | undefined;
  #denominator: number | undefined;

  set(numerator: number, denominator: number): void {
    if (!this.accepts(numerator) || !this.accepts(denominator)) return;
    this.#numerator = numerator;
    this.#denominator = denominator;
  }

  setNumerator(numerator: number): void {
    this.set(numerator, this.#denominator ?? 0);
  }

  setDenominator(denominator: number): void {
    this.set(this.#numerator ?? 0, denominator);
  }

  cut(): number[] | undefined {
    return this.#numerator === undefined ? undefined : [this.#numerator, this.#denominator ?? 0];
  }

  live(): Figures {
    return figuresOf('RATIO_GAUGE', this.cut() ?? []);
  }
}

class Distribution {
  count = 0;
  sum = 0;
  min = Infinity;
  max = -Infinity;

  add(sample: number): void {
    this.count++;
    this.sum += sample;
    if (sample < this.min) this.min = sample;
    if (sample > this.max) this.max = sample;
  }

  values(): number[] {
    return this.count === 0 ? [0, 0] : [this.count, this.sum, this.min, this.max];
  }
}

export class HistogramInstrument extends Instrument implements Histogram {
  readonly #all = new Distribution();
  #sinceCut = new Distribution();
  readonly #recent: number[] = [];

  get count(): number {
    return this.#all.count;
  }

  update(sample: number): void {
    if (!this.accepts(sample)) return;
    this.#recent[this.#all.count % RECENT_SAMPLES] = sample;
    this.#all.add(sample);
    this.#sinceCut.add(sample);
  }

  cut(): number[] {
    const values = this.#sinceCut.values();
    this.#sinceCut = new Distribution();
    return values;
  }

  live(): Figures {
    const figures = figuresOf('HISTOGRAM', this.#all.values());
    if (this.count === 0) return figures;
    const sorted = Float64Array.from(this.#recent).sort();
    const percentile = (rank: number): number | undefined =>
      sorted[Math.ceil((rank * sorted.length) / 100) - 1];
    return { ...figures, p50: percentile(50), p95: percentile(95), p99: percentile(99) };
  }
}

export class TimerInstrument extends HistogramInstrument implements Timer {
  override update(milliseconds: number): void {
    if (this.accepts(milliseconds, 0)) super.update(milliseconds);
  }

  time<Result>(work: () => Result): Result {
    const began = performance.now();
    const stop = (): void => this.update(performance.now() - began);
    let result: Result | undefined;
    try {
      result = work();
      // The caller gets the derived promise, so a rejection that it ignores is still reported.
      return result instanceof Promise ? (result.finally(stop) as Result) : result;
    } finally {
      if (!(result instanceof Promise)) stop();
    }
  }
}
