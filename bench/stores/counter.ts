import { type Counter, component, Metrics } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import { collector } from '../../plugins/core/metrics/src/service.ts';
import type { Target } from '../support/benchmark.ts';
import { figure } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';

const UPDATES = 20_000_000;
/** The loops go round several objects, so that the compiler cannot keep one sum in a register. */
const OBJECTS = 8;
const ROUNDS = 9;

export async function counterUpdate(): Promise<Target> {
  const counters: Counter[] = [];
  const user = component({
    name: 'user',
    needs: { metrics: Metrics },
    activate({ metrics }) {
      for (let n = 0; n < OBJECTS; n++) counters.push(metrics.counter({ name: `counter${n}` }));
    },
  });
  const harness = await startHarness({
    apps: [
      { id: 'caravan.metrics', components: [collector] },
      { id: 'bench', components: [user] },
    ],
  });
  const fields = Array.from({ length: OBJECTS }, () => ({ count: 0 }));
  const bare = (): void => {
    for (let n = 0; n < UPDATES; n++) (fields[n % OBJECTS] as { count: number }).count++;
  };
  const measured = (): void => {
    for (let n = 0; n < UPDATES; n++) (counters[n % OBJECTS] as Counter).inc();
  };
  const samples = await interleave(ROUNDS, [bare, measured], async (loop) => {
    const started = performance.now();
    loop();
    return ((performance.now() - started) * 1e6) / UPDATES;
  });
  await harness.stop();
  if ([...fields, ...counters].some(({ count }) => count !== (UPDATES * ROUNDS) / OBJECTS))
    throw new Error('Updates were lost.');
  const [field = 0, counter = 0] = [...samples.values()].map(median);
  console.log(`  A field increment takes ${figure(field)} ns, and a counter update ${figure(counter)} ns\n`);
  return { name: 'Counter update / field increment', value: counter / field, unit: 'x', atMost: 3 };
}
