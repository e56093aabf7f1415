import type { Target } from '../support/benchmark.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave } from '../support/rounds.ts';
import { alert, alerts, fill, PAGE_ROWS, type Subject } from './subject.ts';

export interface Timing {
  readonly rounds: number;
  readonly milliseconds: number;
}

type Step = (n: number) => unknown;

const STORED = 10_000;
/** Cassandra refuses a raw logged batch that is much larger. */
const BATCH_ROWS = 100;
const AT_ONCE = 64;

/**
 * Steps a second, for each of the steps, over all its turns. The turns are short because a shared machine's speed
 * changes within seconds, and they are added up so that rare costs, such as checkpoints, count too.
 */
async function rates(steps: readonly Step[], { rounds, milliseconds }: Timing): Promise<number[]> {
  let n = 0;
  const warmUp = Math.ceil(rounds / 7);
  const samples = await interleave(warmUp + rounds, steps, async (step) => {
    const [first, started] = [n, performance.now()];
    while (performance.now() - started < milliseconds) {
      const result = step(n++);
      if (result instanceof Promise) await result;
    }
    return { count: n - first, time: performance.now() - started };
  });
  return steps.map((step) => {
    const turns = samples.get(step)?.slice(warmUp) ?? [];
    const total = (field: 'count' | 'time'): number => turns.reduce((sum, turn) => sum + turn[field], 0);
    return (1000 * total('count')) / total('time');
  });
}

const scattered = (n: number, rows: number): number => (n * 7919) % (rows - 10 * PAGE_ROWS);
const pages =
  (subject: Subject, rows: number): Step =>
  (n) =>
    subject.page('t3', scattered(n, rows));

async function check(subject: Subject, rows: number): Promise<void> {
  const from = rows - 10 * PAGE_ROWS;
  const expected = [alert(from), alerts(from, 10 * PAGE_ROWS).filter(({ topic }) => topic === 't3')];
  const found = [await subject.get(alert(from).id), await subject.page('t3', from)];
  if (JSON.stringify(found) !== JSON.stringify(expected)) throw new Error('A store gave the wrong rows.');
}

export async function againstRawDriver(
  backEnd: string,
  raw: Subject,
  dao: Subject,
  timing: Timing,
): Promise<Target[]> {
  for (const subject of [raw, dao])
    await fill(subject, STORED, BATCH_ROWS).then(() => check(subject, STORED));
  const ids = alerts(0, STORED).map(({ id }) => id);
  let written = STORED;
  const fresh = (count: number): ReturnType<typeof alerts> => {
    written += count;
    return alerts(written - count, count);
  };
  const workloads: Record<string, (subject: Subject) => Step> = {
    get: (subject) => (n) => subject.get(ids[scattered(n, STORED)] as string),
    [`page of ${PAGE_ROWS}`]: (subject) => pages(subject, STORED),
    put: (subject) => () => subject.put(alert(written++)),
    [`${AT_ONCE} puts at once`]: (subject) => () =>
      Promise.all(fresh(AT_ONCE).map((row) => subject.put(row))),
    [`batch of ${BATCH_ROWS}`]: (subject) => () => subject.batch(fresh(BATCH_ROWS)),
  };
  const table = [[`${backEnd}, a second`, 'Raw driver', 'DAO']];
  const targets: Target[] = [];
  for (const [name, workload] of Object.entries(workloads)) {
    const [theirs = 0, ours = 0] = await rates([workload(raw), workload(dao)], timing);
    table.push([name, figure(theirs), figure(ours)]);
    targets.push({ name: `${backEnd} ${name}, DAO / raw`, value: ours / theirs, unit: 'x', atLeast: 0.7 });
  }
  console.log(`${formatTable(table)}\n`);
  return targets;
}

/** Fills both, and reads pages from all over each. */
export async function pageTime(
  backEnd: string,
  small: Subject,
  large: Subject,
  rows: number,
  timing: Timing,
): Promise<Target> {
  for (const [subject, count] of [
    [small, STORED],
    [large, rows],
  ] as const)
    await fill(subject, count).then(() => check(subject, count));
  const [few = 0, many = 0] = await rates([pages(small, STORED), pages(large, rows)], timing);
  console.log(
    `  ${backEnd}: a page takes ${figure(1000 / few)} ms of ${figure(STORED)} alerts, ${figure(1000 / many)} ms of ${figure(rows)}\n`,
  );
  return {
    name: `${backEnd} page time, ${figure(rows)} / ${figure(STORED)} alerts`,
    value: few / many,
    unit: 'x',
    atMost: 2,
  };
}
