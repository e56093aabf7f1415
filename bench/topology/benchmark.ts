import type { Benchmark } from '../support/benchmark.ts';
import { figure, formatTable } from '../support/report.ts';
import { median } from '../support/rounds.ts';
import { measureRepairs } from './repair.ts';
import { measureScale } from './scale.ts';

const WARM_UP = 8;

export default {
  description: 'how fast paths are repaired, and what a link change costs in a large network',
  async run({ quick }) {
    const repairs = (await measureRepairs(WARM_UP + (quick ? 16 : 64))).slice(WARM_UP);
    const times = repairs.map(({ milliseconds }) => milliseconds);
    console.log(`Port-down to the last new flow, on a k=4 fat tree with paths between all hosts\n`);
    console.log(
      formatTable([
        [
          'Cuts',
          'Paths moved',
          'Flow-mods',
          'Fastest (ms)',
          'Median (ms)',
          'Slowest (ms)',
          'Median with deletions (ms)',
        ],
        [
          repairs.length,
          median(repairs.map(({ paths }) => paths)),
          median(repairs.map(({ flowMods }) => flowMods)),
          Math.min(...times),
          median(times),
          Math.max(...times),
          median(repairs.map(({ withDeletions }) => withDeletions)),
        ].map(figure),
      ]),
    );

    // The full run outlasts the probe interval, so that a round of probes falls within it.
    const seconds = quick ? 8 : 35;
    const [small, large] = [await measureScale(10, 10, seconds), await measureScale(25, 40, seconds)];
    console.log('\nA link that is cut and mended, on a torus\n');
    console.log(
      formatTable([
        ['Switches', 'Hosts', 'Paths', 'Cuts', 'Flow-mods', 'CPU time (ms)', 'Longest stall (ms)'],
        ...[small, large].map(({ switches, hosts, paths, costs, flowMods, stall }) =>
          [switches, hosts, paths, costs.length, median(flowMods), median(costs), stall].map(figure),
        ),
      ]),
    );
    return [
      { name: 'Port-down to repaired flows, median', value: median(times), unit: ' ms', atMost: 10 },
      {
        name: 'Cost of a link change, 1,000 switches against 100',
        value: median(large.costs) / median(small.costs),
        unit: 'x',
        atMost: 15,
      },
      {
        name: 'Longest stall of the event loop, 1,000 switches',
        value: large.stall,
        unit: ' ms',
        atMost: 50,
      },
    ];
  },
} satisfies Benchmark;
