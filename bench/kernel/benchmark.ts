import { join } from 'node:path';
import { NODE_20, NODE_24, nodeHome } from '../../test/system/support/node-runtimes.ts';
import type { Benchmark, Target } from '../support/benchmark.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';
import { timeCalls } from './calls.ts';
import { wireInCaravan } from './caravan.ts';
import { chain, type Graph, type Rounds, type Timings, timeRounds, tree, type Wired } from './graph.ts';
import { cordisNeeds, wireInCordis } from './peers/cordis.ts';
import { felixNeeds, timeFelix } from './peers/felix.ts';
import { growthOverUpgrades } from './upgrades.ts';

const STEPS = ['wire', 'swap'] as const;

/** The graphs take turns, with as many components in each turn. A shared machine's speed changes within seconds. */
async function timeCaravan(graphs: readonly Graph[], { warmUp, measured }: Rounds): Promise<Timings[]> {
  const all: Wired[] = [];
  for (const graph of graphs) all.push(await wireInCaravan(graph));
  const largest = Math.max(...all.map(({ size }) => size));
  const samples = await interleave(warmUp + measured, all, (wired) =>
    timeRounds(wired, largest / wired.size),
  );
  for (const wired of all) await wired.stop();
  return [...samples.values()].map((turns) => ({
    wire: turns.slice(warmUp).flatMap(({ wire }) => wire),
    swap: turns.slice(warmUp).flatMap(({ swap }) => swap),
  }));
}

async function timeCordis(graph: Graph, rounds: number): Promise<Timings> {
  const wired = await wireInCordis(graph);
  await timeRounds(wired, 1);
  const timings = await timeRounds(wired, rounds);
  await wired.stop();
  return timings;
}

async function wiring(quick: boolean): Promise<Target[]> {
  const felix = await timeFelix(
    tree(1000),
    quick ? { warmUp: 30, measured: 15 } : { warmUp: 200, measured: 100 },
  );
  const [base, wide, deep] = (await timeCaravan(
    [tree(1000), tree(10_000), chain(10_000)],
    quick ? { warmUp: 2, measured: 3 } : { warmUp: 10, measured: 30 },
  )) as [Timings, Timings, Timings];
  const results = {
    'Felix SCR, tree of 1,000': felix,
    'cordis, tree of 1,000': await timeCordis(tree(1000), quick ? 1 : 5),
    'Caravan, tree of 1,000': base,
    'Caravan, tree of 10,000': wide,
    'Caravan, chain of 10,000': deep,
  };
  const rows = Object.entries(results).map(([name, timings]) => [
    name,
    ...STEPS.map((step) => figure(median(timings[step]))),
  ]);
  console.log(formatTable([['Median, in ms', 'Wire', 'Swap'], ...rows]));

  return STEPS.flatMap((step) => {
    const [felix = 0, cordis = 0, base = 0, wide = 0, deep = 0] = Object.values(results).map((timings) =>
      median(timings[step]),
    );
    return [
      { name: `${step}: times faster than Felix SCR`, value: felix / base, unit: 'x', atLeast: 1 },
      { name: `${step}: times faster than cordis`, value: cordis / base, unit: 'x', atLeast: 1 },
      { name: `${step}: tree of 10,000 against 1,000`, value: wide / base, unit: 'x', atMost: 12 },
      {
        name: `${step}: chain of 10,000 against the tree of 1,000`,
        value: deep / base,
        unit: 'x',
        atMost: 12,
      },
    ];
  });
}

async function calls(): Promise<Target> {
  const { plain, bound } = await timeCalls(21);
  console.log(
    `\n  A plain method call takes ${figure(plain)} ns, and one on a bound service ${figure(bound)} ns`,
  );
  return {
    name: 'call on a bound service against a plain one',
    value: bound / plain,
    unit: 'x',
    atMost: 1.1,
  };
}

async function memory(upgrades: number): Promise<Target[]> {
  const targets: Target[] = [];
  for (const runtime of [NODE_20, NODE_24]) {
    const growth = await growthOverUpgrades(join(nodeHome(runtime), 'bin/node'), upgrades);
    targets.push({
      name: `growth over ${upgrades} upgrades, ${runtime.name}`,
      value: growth / 1e6,
      unit: ' MB',
      atMost: 10,
    });
  }
  return targets;
}

export default {
  description: 'wiring against Apache Felix and cordis, the cost of a service call, and memory over upgrades',
  needs: [felixNeeds, cordisNeeds, { npm: [NODE_20, NODE_24] }],
  run: async ({ quick }) => [...(await wiring(quick)), await calls(), ...(await memory(quick ? 50 : 500))],
} satisfies Benchmark;
