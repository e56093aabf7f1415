import {
  CaravanError,
  type Consumer,
  component,
  type Logger,
  type MetricDescriptor,
  type MetricOptions,
  Metrics,
  type MetricType,
  perComponent,
  setting,
  token,
} from '@caravan/sdk';
import { describe } from './descriptor.ts';
import {
  CounterInstrument,
  GaugeInstrument,
  HistogramInstrument,
  Instrument,
  MeterInstrument,
  RatioInstrument,
  RollingInstrument,
  TimerInstrument,
} from './instruments.ts';
import { MINUTE_MS } from './points.ts';
import { Refreshers } from './refreshers.ts';
import { Registry } from './registry.ts';

export interface Collector {
  readonly registry: Registry;
  /** Brings the values that are read on demand up to date. */
  refresh(): Promise<void>;
  /** Called each minute, once the new points are in the backlog. */
  onMinute?: () => unknown;
}

export const Collector = token<Collector>('caravan.metrics.collector');

type Kind<T> = new (descriptor: MetricDescriptor, log: Logger) => T;

function metricsFor(consumer: Consumer, registry: Registry, refreshers: Refreshers): Metrics {
  const { app, scope, log } = consumer;
  const own = new Set<Instrument>();
  scope.defer(() => {
    for (const instrument of own) registry.remove(instrument);
    own.clear();
  });

  function register<T extends Instrument>(instrument: T): T {
    // Throws once the component has stopped.
    scope.defer(() => {}).dispose();
    registry.add(instrument, app.name);
    own.add(instrument);
    return instrument;
  }

  const create = <T extends Instrument>(Class: Kind<T>, type: MetricType, options: MetricOptions): T =>
    new Class(describe(app.id, type, options), log);

  return {
    counter: (options) => register(create(CounterInstrument, 'COUNTER', options)),
    gauge: (options) => register(create(GaugeInstrument, 'GAUGE', options)),
    histogram: (options) => register(create(HistogramInstrument, 'HISTOGRAM', options)),
    meter: (options) => register(create(MeterInstrument, 'METER', options)),
    ratioGauge: (options) => register(create(RatioInstrument, 'RATIO_GAUGE', options)),
    timer: (options) => register(create(TimerInstrument, 'TIMER', options)),
    rollingCounter(options) {
      const counter = create(RollingInstrument, 'ROLLING_COUNTER', options);
      if (options.primer !== undefined) counter.snapshot(options.primer);
      return register(counter);
    },
    remove(metric) {
      if (own.delete(metric as Instrument)) registry.remove(metric as Instrument);
    },
    register(metric) {
      if (!(metric instanceof Instrument) || metric.descriptor.app !== app.id) {
        const message =
          'Only a metric that this app made with the running metrics service can be registered.';
        throw new CaravanError('invalid', 'bad-metric', message);
      }
      if (!own.has(metric)) register(metric);
    },
    onCollect: (refresh) => refreshers.add(consumer, refresh),
  };
}

const limit = (description: string, value: number) =>
  setting.integer({ default: value, minimum: 1000, maximum: 50_000, description });

/** Needs no store, so that live values are served while the store is down. */
export const collector = component({
  name: 'collector',
  provides: { metrics: Metrics, collector: Collector },
  config: {
    'max.total': limit('The most metrics that can be registered at once', 10_000),
    'max.per.app': limit('The most metrics that one app can have registered', 2000),
  },
  activate(_needs, context) {
    const registry = new Registry(
      () => Math.floor(context.now()),
      () => ({ total: context.config['max.total'], perApp: context.config['max.per.app'] }),
    );
    // The limits are read at each registration, so a change needs no restart.
    context.onModified(() => {});
    const refreshers = new Refreshers(context);
    const collector: Collector = { registry, refresh: () => refreshers.run() };

    function awaitMinute(): void {
      context.after(MINUTE_MS - (context.now() % MINUTE_MS), async () => {
        // A timer that fires a moment early finds nothing due, and comes again.
        const minute = Math.floor(context.now() / MINUTE_MS) * MINUTE_MS;
        awaitMinute();
        await collector.refresh();
        registry.cutDue(minute);
        collector.onMinute?.();
      });
    }
    awaitMinute();

    return { collector, metrics: perComponent((consumer) => metricsFor(consumer, registry, refreshers)) };
  },
});
