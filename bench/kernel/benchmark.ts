import { join } from 'node:path';
import { NODE_20, NODE_24, nodeHome } from '../../test/system/support/node-runtimes.ts';
import type { Benchmark, Target } from '../support/benchmark.ts';
import { figure, formatTable } from '../support/report.ts';
import { median } from '../support/rounds.ts';
import { timeCalls } from './calls.ts';
import { wireInCaravan } from './caravan.ts';
import { chain, type Graph, type Rounds, type Timings, timeWiring, tree } from './graph.ts';
import { felixNeeds, timeFelix } from './peers/felix.ts';
import { growthOverUpgrades } from './upgrades.ts';

const STEPS = ['wire', 'swap'] as const;

async function timeCaravan(graph: Graph, rounds: Rounds): Promise<Timings> {
  return timeWiring(await wireInCaravan(graph), graph.length, rounds);
}

async function wiring(quick: boolean): Promise<Target[]> {
  const small = quick ? { warmUp: 30, measured: 15 } : { warmUp: 200, measured: 100 };
  const large = quick ? { warmUp: 2, measured: 3 } : { warmUp: 5, measured: 15 };
  const results = {
    'Felix SCR, tree of 1,000': await timeFelix(tree(1000), small),
    'Caravan, tree of 1,000': await timeCaravan(tree(1000), small),
    'Caravan, tree of 10,000': await timeCaravan(tree(10_000), large),
    'Caravan, chain of 10,000': await timeCaravan(chain(10_000), large),
  };
  const rows = Object.entries(results).map(([name, timings]) => [
    name,
    ...STEPS.map((step) => figure(median(timings[step]))),
  ]);
  console.log(formatTable([['Median, in ms', 'Wire', 'Swap'], ...rows]));

  return STEPS.flatMap((step) => {
    const [felix = 0, base = 0, wide = 0, deep = 0] = Object.values(results).map((timings) =>
      median(timings[step]),
    );
    return [
      { name: `${step}: times faster than Felix SCR`, value: felix / base, unit: 'x', atLeast: 1 },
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
  description: 'wiring against Apache Felix, the cost of a service call, and memory over upgrades',
  needs: [felixNeeds, { npm: [NODE_20, NODE_24] }],
  run: async ({ quick }) => [...(await wiring(quick)), await calls(), ...(await memory(quick ? 50 : 500))],
} satisfies Benchmark;
