import { expect, test } from 'vitest';
import { startMetrics } from './rig.ts';

test('serves all seven types as JSON and as Prometheus text', async () => {
  const { metrics, live, scrape, clock } = await startMetrics();
  const counter = metrics.counter({ name: 'openSessions', description: 'Two \\ lines' });
  counter.inc();
  counter.inc(9);
  counter.dec(3);
  metrics
    .gauge({ name: 'flow count', primaryTag: 'a"b\\c', secondaryTag: 'é', tagLabels: ['dpid'] })
    .set(-1.5);
  metrics.gauge({ name: 'unset' });
  const histogram = metrics.histogram({ name: 'size' });
  for (let sample = 1; sample <= 100; sample++) histogram.update(sample);
  metrics.meter({ name: 'events' }).mark(30);
  metrics.ratioGauge({ name: 'hit' }).set(1, 4);
  metrics.rollingCounter({ name: 'rx', primer: 100 }).snapshot(150);
  metrics.timer({ name: 'work' }).update(250);
  await clock.advance(10_000);

  expect(await live()).toMatchObject([
    { name: 'events', type: 'METER', count: 30, rate: 3 },
    { name: 'flow count', value: -1.5, primary_tag: 'a"b\\c' },
    { name: 'hit', numerator: 1, denominator: 4, ratio: 0.25 },
    { name: 'openSessions', count: 7 },
    { name: 'rx', count: 50 },
    { name: 'size', count: 100, min: 1, max: 100, mean: 50.5, p50: 50, p95: 95, p99: 99 },
    { name: 'unset' },
    { name: 'work', count: 1, mean: 250, rate: 0.1 },
  ]);
  expect(await live('app_id=com.example&name=rx')).toHaveLength(1);
  const text = await scrape();
  expect(text).toContain('# HELP com_example_open_sessions_total Two \\\\ lines\n');
  expect(text).toContain('# TYPE com_example_work_seconds summary\n');
  expect(text.split('\n').filter((line) => /^\w/.test(line))).toEqual([
    'com_example_events_total 30',
    'com_example_flow_count_value{dpid="a\\"b\\\\c",secondary_tag="é"} -1.5',
    'com_example_hit_ratio 0.25',
    'com_example_open_sessions_total 10',
    'com_example_open_sessions_decrements_total 3',
    'com_example_rx_total 50',
    'com_example_size{quantile="0.5"} 50',
    'com_example_size{quantile="0.95"} 95',
    'com_example_size{quantile="0.99"} 99',
    'com_example_size_sum 5050',
    'com_example_size_count 100',
    'com_example_work_seconds{quantile="0.5"} 0.25',
    'com_example_work_seconds{quantile="0.95"} 0.25',
    'com_example_work_seconds{quantile="0.99"} 0.25',
    'com_example_work_seconds_sum 0.25',
    'com_example_work_seconds_count 1',
  ]);
});

test('a bad number is dropped with one warning', async () => {
  const { metrics, harness } = await startMetrics();
  const counter = metrics.counter({ name: 'n' });
  for (const bad of [NaN, Infinity, '5', 5n, null, Number.MAX_VALUE]) {
    counter.inc(bad);
    counter.dec(bad);
  }
  counter.inc(-2);
  expect(counter.count).toBe(-2);
  expect(harness.logs.filter((record) => JSON.stringify(record).includes('dropped'))).toHaveLength(1);
});

test('a timer times results, failures and promises', async () => {
  const { metrics, live } = await startMetrics();
  const timer = metrics.timer({ name: 't' });
  expect(timer.time(() => 1)).toBe(1);
  expect(() => timer.time(() => JSON.parse(''))).toThrow(SyntaxError);
  await expect(timer.time(() => Promise.reject(new Error('no')))).rejects.toThrow('no');
  let finish: (value: number) => void;
  const pending = timer.time(() => new Promise((resolve) => (finish = resolve)));
  expect(await live()).toMatchObject([{ count: 3 }]);
  finish(2);
  expect(await pending).toBe(2);
  expect(await live()).toMatchObject([{ count: 4 }]);
});

test('refuses bad options, repeats and names that Prometheus would confuse', async () => {
  const { metrics } = await startMetrics();
  for (const options of [
    { name: '..' },
    { name: 'x'.repeat(129) },
    { primaryTag: 'a\nb' },
    { secondaryTag: 7 },
    { interval: 2 },
    { tagLabels: ['quantile'] },
    { tagLabels: ['a', 'a'] },
  ])
    expect(() => metrics.gauge({ name: 'x', ...options })).toThrow(
      expect.objectContaining({ code: 'bad-metric' }),
    );

  const first = metrics.counter({ name: 'a.b' });
  expect(() => metrics.counter({ name: 'a.b', primaryTag: '' })).toThrow('already registered');
  expect(() => metrics.gauge({ name: 'a.b', primaryTag: 'x' })).toThrow('of type COUNTER');
  expect(() => metrics.meter({ name: 'a-b' })).toThrow('com_example_a_b_total');
  expect(() => metrics.meter({ name: 'a.b.decrements' })).toThrow('Choose another name');
  metrics.remove(first);
  expect(metrics.meter({ name: 'a-b' }).count).toBe(0);
});

test("an app's metrics are limited, and go when it stops", async () => {
  const { metrics, harness, collector } = await startMetrics();
  const add = (index) => metrics.gauge({ name: 'g', primaryTag: `${index}` });
  const all = Array.from({ length: 2000 }, (_, index) => add(index));
  expect(() => add('more')).toThrow('max.per.app');
  metrics.remove(all[0]);
  add('more');
  await harness.configurations.update(
    'caravan.metrics.collector',
    { 'max.per.app': 3000, 'max.total': 2000 },
    async () => {},
  );
  expect(() => add('yet more')).toThrow('max.total');
  await harness.apps.act('com.example', 'disable');
  expect(collector.registry.size).toBe(0);
  expect(() => add('late')).toThrow(expect.objectContaining({ code: 'scope-disposed' }));
});

test('a refresh that hangs delays one collection, and one that throws stops only its app', async () => {
  const { metrics, collector, clock, live, harness } = await startMetrics();
  const gauge = metrics.gauge({ name: 'reads' });
  metrics.onCollect(() => gauge.set((gauge.value ?? 0) + 1));
  metrics.onCollect(() => new Promise(() => {}));
  await Promise.all([collector.refresh(), clock.advance(1000)]);
  expect(await live()).toMatchObject([{ value: 2 }]);

  metrics.onCollect(() => JSON.parse(''));
  await live();
  await harness.settled();
  expect(['com.example', 'caravan.metrics'].map((id) => harness.apps.get(id).state)).toEqual([
    'DISABLED',
    'ACTIVE',
  ]);
});
