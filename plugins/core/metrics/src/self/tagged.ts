import {
  CaravanError,
  type Gauge,
  type Metric,
  type MetricOptions,
  type Metrics,
  type RollingCounter,
} from '@caravan/sdk';

export type Sample = readonly [value: number, primaryTag?: string, secondaryTag?: string];
/** Takes all of the samples. A metric whose tags are not among them is removed. */
export type Show = (samples: readonly Sample[]) => void;

function tagged<T extends Metric>(
  metrics: Metrics,
  create: (tags: Pick<MetricOptions, 'primaryTag' | 'secondaryTag'>) => T,
  update: (metric: T, value: number) => void,
): Show {
  const current = new Map<string, T>();
  return (samples) => {
    const gone = new Map(current);
    for (const [value, primaryTag, secondaryTag] of samples) {
      const key = JSON.stringify([primaryTag, secondaryTag]);
      gone.delete(key);
      try {
        const metric = current.get(key) ?? create({ primaryTag, secondaryTag });
        current.set(key, metric);
        update(metric, value);
      } catch (error) {
        // Another app may have used up the limit or taken the name, which must not stop the rest.
        if (!(error instanceof CaravanError)) throw error;
      }
    }
    for (const [key, metric] of gone) {
      metrics.remove(metric);
      current.delete(key);
    }
  };
}

/** Gauges of one name, which come and go with the things that they describe. */
export function gauges(metrics: Metrics, options: MetricOptions): Show {
  return tagged<Gauge>(
    metrics,
    (tags) => metrics.gauge({ ...options, ...tags }),
    (gauge, value) => gauge.set(value),
  );
}

/**
 * The same for totals that another service counts from zero. Show them once at the start: what was counted
 * before then belongs in no point.
 */
export function totals(metrics: Metrics, options: MetricOptions): Show {
  let primer: number | undefined;
  const show = tagged<RollingCounter>(
    metrics,
    (tags) => metrics.rollingCounter({ ...options, ...tags, primer }),
    (counter, value) => counter.snapshot(value),
  );
  return (samples) => {
    show(samples);
    primer = 0;
  };
}

/** Adds up the samples that have the same tags. */
export function summed(samples: readonly Sample[]): Sample[] {
  const sums = new Map<string, Sample>();
  for (const [value, ...tags] of samples) {
    const key = JSON.stringify(tags);
    sums.set(key, [value + (sums.get(key)?.[0] ?? 0), ...tags]);
  }
  return [...sums.values()];
}
