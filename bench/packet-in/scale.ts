import { setTimeout as sleep } from 'node:timers/promises';
import type { Target } from '../support/benchmark.ts';
import { processTree, residentMegabytes } from '../support/processes.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';
import { Load } from './load/load.ts';
import { OF_1_3 } from './load/wire.ts';
import type { Contender } from './peers/index.ts';

const [FEW, MANY] = [100, 1000];
/** For the controller to finish with switches that have just come or gone. */
const SETTLE_MS = 500;
const OVERLOAD_SWITCHES = 16;
const SAMPLES = 60;

/** Connects 100 and 1,000 switches at once. */
export async function connectMany({ port, pid }: Contender, rounds: number): Promise<Target[]> {
  const pids = processTree(pid);
  const trial = async (switches: number): Promise<{ ms: number; megabytes: number }> => {
    const load = await Load.dial({ port, version: OF_1_3, switches });
    await sleep(SETTLE_MS);
    const megabytes = residentMegabytes(pids);
    load.check();
    load.close();
    await sleep(SETTLE_MS);
    return { ms: load.millisecondsToReady, megabytes };
  };
  // Otherwise the first, small round would pay for compiling the handshake, and flatter the ratio.
  await trial(MANY);
  const results = await interleave(rounds, [FEW, MANY], trial);
  const time = (switches: number): number => median((results.get(switches) ?? []).map(({ ms }) => ms));
  const memory = (switches: number): number =>
    Math.max(...(results.get(switches) ?? []).map(({ megabytes }) => megabytes));
  const rows = [FEW, MANY].map((switches) => [
    figure(switches),
    figure(time(switches)),
    figure(memory(switches)),
  ]);
  console.log(`\n${formatTable([['Switches at once', 'Ready, ms', 'Resident, MB'], ...rows])}`);
  return [
    { name: 'time to ready, 1,000 switches / 100', value: time(MANY) / time(FEW), unit: 'x', atMost: 12 },
    { name: 'memory with 1,000 switches', value: memory(MANY), unit: ' MB', atMost: 300 },
  ];
}

/** Offers more packet-ins than the controller can take, and watches its memory. */
export async function overload({ port, pid }: Contender, ms: number): Promise<Target[]> {
  const pids = processTree(pid);
  const load = await Load.connect({ port, version: OF_1_3, switches: OVERLOAD_SWITCHES });
  const thirds: { megabytes: number; answered: number }[] = [];
  try {
    load.overload();
    while (thirds.length < 3) {
      const before = load.counters.answered;
      let megabytes = 0;
      for (let sample = 0; sample < SAMPLES; sample++) {
        await sleep(ms / 3 / SAMPLES);
        megabytes = Math.max(megabytes, residentMegabytes(pids));
      }
      load.check();
      if (load.counters.answered === before)
        throw new Error('Under overload, the controller stopped answering.');
      thirds.push({ megabytes, answered: load.counters.answered - before });
    }
  } finally {
    load.close();
  }
  const rows = thirds.map(({ megabytes, answered }, index) => [
    `third ${index + 1}`,
    figure(megabytes),
    figure(answered),
  ]);
  console.log(`\n${formatTable([[`Overload, ${ms / 1000} s`, 'Peak resident, MB', 'Answers'], ...rows])}`);
  const [first = 0, , last = 0] = thirds.map(({ megabytes }) => megabytes);
  return [
    {
      name: 'peak memory under overload, last third / first',
      value: (100 * last) / first,
      unit: '%',
      atMost: 110,
    },
  ];
}
