import { ManualClock } from '@caravan/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import { Chunk, StoredSeries } from '../src/history/entities.ts';
import { MINUTE, startMetrics } from './rig.ts';

const counts = (points) => points.map(({ count }) => Number(count));

function folder() {
  const scratch = scratchFolder();
  onTestFinished(scratch.remove);
  return scratch.path;
}

test('each type stores its points, and has its own rule for a longer interval', async () => {
  const { metrics, pass, values } = await startMetrics();
  const [counter, gauge, histogram, meter, ratio, rolling, timer] = [
    'counter',
    'gauge',
    'histogram',
    'meter',
    'ratioGauge',
    'rollingCounter',
    'timer',
  ].map((name) => metrics[name]({ name }));
  counter.inc(5);
  gauge.set(10);
  for (const sample of [1, 2, 3]) histogram.update(sample);
  meter.mark(60);
  ratio.set(1, 2);
  for (const total of [100, 130]) rolling.snapshot(total);
  await pass();
  counter.dec(2);
  gauge.set(20);
  histogram.update(10);
  meter.mark(180);
  ratio.setDenominator(6);
  rolling.snapshot(4);
  timer.update(8);
  await pass();

  expect(await values(counter)).toEqual([
    {
      count: '5',
      milliseconds_span: '60000',
      time: '2030-01-01T00:01:00.000Z',
      update_time: 'Tue Jan 01 00:01:00 UTC 2030',
    },
    expect.objectContaining({ count: '-2' }),
  ]);
  expect(counts(await values(counter, ''))).toEqual([-2]);
  expect(counts(await values(rolling))).toEqual([30, 4]);
  const all = [counter, gauge, histogram, meter, ratio, rolling, timer];
  expect((await Promise.all(all.map((metric) => values(metric, 'interval=5')))).flat()).toMatchObject([
    { count: '3', milliseconds_span: '120000' },
    { value: '15' },
    { count: '4', min: '1', max: '10', mean: '4' },
    { count: '240', rate: '2' },
    { numerator: '1', denominator: '4', ratio: '0.25' },
    { count: '34' },
    { count: '1', min: '8', max: '8', mean: '8' },
  ]);
});

test('intervals and ranges, across an hour and a day', async () => {
  const clock = new ManualClock(Date.UTC(2030, 0, 1, 23, 50));
  const { metrics, pass, values, rest } = await startMetrics({ clock });
  const [fine, coarse] = [1, 5].map((interval) => metrics.counter({ name: `c${interval}`, interval }));
  const fleeting = metrics.counter({ name: 'fleeting', persistent: false });
  for (let minute = 0; minute < 17; minute++) {
    for (const counter of [fine, coarse, fleeting]) counter.inc();
    await pass();
  }
  expect(counts(await values(coarse, 'interval=5'))).toEqual([5, 5, 5]);
  expect(counts(await values(fine, 'interval=day'))).toEqual([10, 7]);
  expect(counts(await values(fine, 'interval=all'))).toEqual([17]);
  expect(await values(fleeting)).toEqual([]);
  for (const start of ['2030-01-01-23:58', '"2030-01-01+23:58"', '2030-01-02T00:58:00%2B01:00'])
    expect(counts(await values(fine, `interval=60&start=${start}&end=2030-01-02-00:03`))).toEqual([2, 3]);

  for (const [query, code] of [
    ['interval=1', 'interval-too-fine'],
    ['start=2030-01-01-00:00', 'no-interval'],
    ['interval=5&start=2030-02-30-00:00', 'bad-time'],
    ['interval=5&end=2030-13-01-00:00', 'bad-time'],
    ['interval=5&start=2030-01-02-00:00&end=2030-01-01-00:00', 'bad-time'],
  ])
    expect(await rest.get(`/metrics/${coarse.descriptor.uid}/values?${query}`)).toMatchObject({
      status: 400,
      body: { code },
    });
});

test('lists apps, metrics, tags and names', async () => {
  const { metrics, rest } = await startMetrics();
  const { uid } = metrics.timer({
    name: 'b',
    primaryTag: 'p1',
    secondaryTag: 's1',
    description: 'B',
    interval: 15,
  }).descriptor;
  metrics.gauge({ name: 'a', primaryTag: 'p2' });
  const get = async (path) => (await rest.get(`/metrics/${path}`)).body;
  const metric = {
    uid,
    app_id: 'com.example',
    name: 'b',
    type: 'TIMER',
    description: 'B',
    primary_tag: 'p1',
    secondary_tag: 's1',
    jmx: false,
    persistence: true,
    summary_interval: 'FIFTEEN',
  };
  expect(await get('apps')).toEqual({ apps: [{ app_id: 'com.example', app_name: 'Example' }] });
  expect(await get('apps/com.example?secondary_tag=s1')).toEqual({ metrics: [metric] });
  expect(await get('apps/com.example/primaries')).toEqual({ primaries: ['p1', 'p2'] });
  expect(await get('apps/com.example/secondaries')).toEqual({ secondaries: ['s1'] });
  expect(await get('apps/com.example/names?primary_tag=p2')).toEqual({ names: ['a'] });
  expect(await get(uid)).toEqual({ metric });
  for (const path of ['apps/none', 'none', 'none/values'])
    expect((await rest.get(`/metrics/${path}`)).status).toBe(404);
});

test('a removed metric keeps its series, and goes on when it is registered again', async () => {
  const { metrics, pass, values, live, clock } = await startMetrics();
  const counter = metrics.counter({ name: 'c' });
  counter.inc(2);
  await clock.advance(MINUTE / 4);
  metrics.remove(counter);
  counter.inc(100);
  await pass(2);
  expect(await live()).toEqual([]);
  expect(await values(counter)).toMatchObject([{ count: '2', milliseconds_span: '15000' }]);
  metrics.register(counter);
  counter.inc(3);
  await pass();
  expect(counts(await values(counter))).toEqual([2, 3]);
  expect(await live()).toMatchObject([{ count: 105 }]);
});

test('a series goes on over a restart, apart from that of another controller on the store', async () => {
  const options = { clock: new ManualClock(), dataDir: folder() };
  for (const [uid, amount] of [
    ['one', 1],
    ['two', 20],
    ['one', 300],
  ]) {
    const { metrics, harness, clock } = await startMetrics({ ...options, uid });
    metrics.counter({ name: 'c' }).inc(amount);
    await clock.advance(10_000);
    await harness.stop();
  }
  const { metrics, values } = await startMetrics(options);
  expect(await values(metrics.counter({ name: 'c' }))).toMatchObject([
    { count: '301', milliseconds_span: '20000' },
  ]);
});

test('old hours are deleted, and a series with its last one', async () => {
  const dataDir = folder();
  const onDay = (day) => startMetrics({ dataDir, clock: new ManualClock(Date.UTC(2030, 0, day)) });
  for (const [day, names] of [
    [1, ['kept', 'gone']],
    [5, ['kept']],
  ]) {
    const { metrics, pass, harness } = await onDay(day);
    for (const name of names) metrics.counter({ name }).inc(day);
    await pass();
    await harness.stop();
  }
  const { pass, rest, store, harness, values } = await onDay(9);
  await pass();
  const { metrics } = (await rest.get('/metrics/apps/com.example')).body;
  expect(metrics).toMatchObject([{ name: 'kept' }]);
  expect(counts(await values({ descriptor: metrics[0] }))).toEqual([5]);

  await harness.configurations.update('caravan.metrics.history', { 'retention.days': 2 }, async () => {});
  await pass();
  for (const entity of [Chunk, StoredSeries]) expect(await (await store.open(entity)).count()).toBe(0);
});

test('points wait while the store fails, and a write that failed yet happened counts once', async () => {
  const { metrics, pass, values, harness, fault } = await startMetrics();
  fault.afterWrite = true;
  const counter = metrics.counter({ name: 'c' });
  for (const amount of [1, 2]) {
    counter.inc(amount);
    await pass();
  }
  expect(await harness.apps.health('caravan.metrics')).toEqual({
    status: 'WARN',
    reason: 'Points cannot be stored: timed out',
  });
  fault.afterWrite = false;
  await pass();
  expect(counts(await values(counter))).toEqual([1, 2, 0]);
  expect(await harness.apps.health('caravan.metrics')).toEqual({ status: 'OK' });
});

test('series beyond the limit are not stored, and the health says so', async () => {
  const { metrics, pass, harness, store } = await startMetrics();
  await harness.configurations.update('caravan.metrics.history', { 'max.series': 100 }, async () => {});
  for (let index = 0; index < 103; index++) metrics.counter({ name: 'c', primaryTag: `${index}` });
  await pass();
  expect(await (await store.open(StoredSeries)).count()).toBe(100);
  expect((await harness.apps.health('caravan.metrics')).reason).toContain('3 points were dropped');
});
