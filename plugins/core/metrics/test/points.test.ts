import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describe } from '../src/descriptor.ts';
import { CounterInstrument, HistogramInstrument } from '../src/instruments.ts';
import { METRIC_TYPES, MINUTE_MS, Summary } from '../src/points.ts';
import { familyName } from '../src/prometheus-names.ts';
import { Registry } from '../src/registry.ts';
import { parseTime } from '../src/rest/values.ts';

const newRegistry = (now) => new Registry(now, () => ({ total: 10, perApp: 10 }));

test('however time is cut, the points add up to the samples taken while registered', () => {
  const step = fc.record({ wait: fc.nat(400_000), sample: fc.integer(), toggle: fc.boolean() });
  fc.assert(
    fc.property(fc.constantFrom(1, 5, 15), fc.array(step), (interval, steps) => {
      let now = 0;
      const registry = newRegistry(() => now);
      const histogram = new HistogramInstrument(describe('a', 'HISTOGRAM', { name: 'h', interval }), console);
      const samples = [];
      for (const { wait, sample, toggle } of steps) {
        const registered = () => registry.size > 0;
        if (toggle && registered()) registry.remove(histogram);
        else if (toggle) registry.add(histogram, 'A');
        histogram.update(sample);
        if (registered()) samples.push(sample);
        now += wait;
        registry.cutDue(now - (now % MINUTE_MS));
      }
      registry.cutAll();
      const summary = new Summary('HISTOGRAM', Infinity);
      for (const { point } of registry.backlog.list()) summary.add(point);
      const sum = samples.reduce((a, b) => a + b, 0);
      expect(summary.points().map(({ values }) => values)).toEqual(
        samples.length > 0 ? [[samples.length, sum, Math.min(...samples), Math.max(...samples)]] : [],
      );
    }),
  );
});

test('collection goes on when the clock is set back', () => {
  let now = 1000 * MINUTE_MS;
  const registry = newRegistry(() => now);
  const counter = new CounterInstrument(describe('a', 'COUNTER', { name: 'c' }), console);
  registry.add(counter, 'A');
  counter.inc();
  now = 5 * MINUTE_MS;
  registry.cutDue(now);
  expect(registry.backlog.list()).toMatchObject([{ point: { end: now, span: MINUTE_MS, values: [1] } }]);
});

test('any name becomes a valid Prometheus name', () => {
  fc.assert(
    fc.property(
      fc.constantFrom('9.lives', 'com.x'),
      fc.string({ unit: 'binary' }),
      fc.constantFrom(...METRIC_TYPES),
      (app, name, type) => /^[a-z_][a-z0-9_]*$/.test(familyName({ app, name, type })),
    ),
  );
});

test('a time is read back, or refused with a clear error', () => {
  const date = fc.date({ min: new Date(0), max: new Date('9999-01-01'), noInvalidDate: true });
  fc.assert(fc.property(date, (time) => parseTime('start', time.toISOString()) === time.getTime()));
  fc.assert(
    fc.property(fc.stringMatching(/^\d{4}-[01]\d-[0-3]\d-[0-2]\d:\d\d$/), (text) => {
      try {
        return Number.isFinite(parseTime('start', text));
      } catch (error) {
        return error.code === 'bad-time';
      }
    }),
  );
});
