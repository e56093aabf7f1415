import type { Benchmark, Target } from '../support/benchmark.ts';
import { allowedCores, pin, processTree } from '../support/processes.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';
import { startCaravan } from './caravan.ts';
import { HOSTS, PORTS } from './load/traffic.ts';
import { OF_1_0, OF_1_3, type WireVersion } from './load/wire.ts';
import { measure, type Sample, type Trial } from './measure.ts';
import { type Contender, peerNeeds, startBareLoop, startOsKen, startTestController } from './peers/index.ts';
import { connectMany, overload } from './scale.ts';

const WORK = `Each switch has ${HOSTS} hosts on ${PORTS} ports, which the controller first learns from a broadcast each.
Each measured packet-in is a buffered 64-byte UDP frame between two of them. The controller learns
the source, looks up the destination, adds a flow to it and has the frame sent on. An answer counts
only if the buffer, the flow's destination and the port are right, and every packet-in must get one.`;

type Contenders = Record<'caravan' | 'bare' | 'osKen' | 'testController', Contender>;

interface Effort {
  rounds: number;
  ms: number;
}

type Results = Map<Contender, Sample[]>;

const middle = (samples: Sample[] = [], key: keyof Sample = 'answersPerSecond'): number =>
  median(samples.map((sample) => sample[key]));

async function race(
  contenders: Contender[],
  load: Omit<Trial, 'contender'>,
  { rounds, ms }: Effort,
): Promise<Results> {
  return interleave(rounds, contenders, (contender) =>
    measure({ contender, ...load }, ms).catch((error: Error) => {
      throw new Error(`${contender.name}: ${error.message}`);
    }),
  );
}

function print(
  title: string,
  results: Results,
  unit: string,
  convert = (rate: number): number => rate,
): void {
  const rows = [...results].map(([{ name }, samples]) => {
    const values = samples.map((sample) => convert(sample.answersPerSecond));
    const percent = (key: keyof Sample): string => `${Math.round(100 * middle(samples, key))}%`;
    return [
      name,
      figure(median(values)),
      `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`,
      figure(middle(samples, 'nanosecondsPerAnswer')),
      percent('controllerCpu'),
      percent('generatorCpu'),
      `${figure(middle(samples, 'messagesPerAnswer'))} msg, ${figure(middle(samples, 'bytesPerAnswer'))} B`,
    ];
  });
  console.log(
    `\n${formatTable([[title, unit, 'Range', 'CPU ns each', 'Its CPU', 'Generator CPU', 'Answer'], ...rows])}`,
  );
}

/** Under full load a controller has its core to itself, unless something else is running. */
function warnIfDisturbed(results: Results): void {
  const starved = [...results].filter(([, samples]) => middle(samples, 'controllerCpu') < 0.85);
  if (starved.length === 0) return;
  const names = starved.map(([{ name }]) => name).join(', ');
  console.log(`  Unreliable: ${names} got under 85% of the core. Run this again on a quiet machine.`);
}

async function compare(
  all: Contenders,
  name: string,
  version: WireVersion,
  effort: Effort,
): Promise<Target[]> {
  const { caravan, bare, osKen, testController } = all;
  const sixteen = await race([caravan, bare, osKen], { version, switches: 16, window: HOSTS }, effort);
  print(`${name}, 16 switches`, sixteen, 'Answers/s');
  warnIfDisturbed(sixteen);
  // These two ratios lie nearer their targets than one round lies to the next, so they get more rounds.
  const closely = { ...effort, rounds: effort.rounds * 3 - 2 };
  const eight = await race([caravan, testController], { version, switches: 8, window: HOSTS }, closely);
  print(`${name}, 8 switches`, eight, 'Answers/s');
  warnIfDisturbed(eight);
  const single = await race([caravan, bare], { version, switches: 1, window: 1 }, closely);
  print(`${name}, one at a time`, single, 'Round trip, µs', (rate) => 1e6 / rate);

  const against = (results: Results, peer: Contender): number =>
    middle(results.get(caravan)) / middle(results.get(peer));
  // If the generator held the fastest controller back, it would be the busier of the two.
  const busy = (who: Contender): number =>
    middle(sixteen.get(who), 'generatorCpu') / middle(sixteen.get(who), 'controllerCpu');
  const targets: Target[] = [
    { name: 'throughput / bare Node loop', value: 100 * against(sixteen, bare), unit: '%', atLeast: 50 },
    { name: 'throughput / os-ken', value: against(sixteen, osKen), unit: 'x', atLeast: 75 },
    {
      name: 'throughput / ovs-testcontroller',
      value: against(eight, testController),
      unit: 'x',
      atLeast: 25,
    },
    { name: 'round trip / bare Node loop', value: 1 / against(single, bare), unit: 'x', atMost: 1.25 },
    {
      name: "generator's CPU / controller's",
      value: 100 * Math.max(busy(bare), busy(caravan)),
      unit: '%',
      atMost: 75,
    },
  ];
  return targets.map((target) => ({ ...target, name: `${name}: ${target.name}` }));
}

export default {
  description: 'a learning switch on one core, against a bare Node loop, os-ken and ovs-testcontroller',
  needs: [peerNeeds],

  async run({ quick }) {
    const [controllerCore, generatorCore] = allowedCores().slice(-2);
    if (controllerCore === undefined || generatorCore === undefined) {
      throw new Error('This benchmark needs two cores: one for the controller and one for the load.');
    }
    const effort = quick ? { rounds: 1, ms: 700 } : { rounds: 5, ms: 600 };
    console.log(
      `${WORK}\nFigures are medians. Rounds, interleaved: ${effort.rounds} or more, of ${effort.ms} ms.`,
    );

    const running: Contender[] = [];
    const enter = async (start: () => Promise<Contender>): Promise<Contender> => {
      const contender = await start();
      running.push(contender);
      await pin(processTree(contender.pid), controllerCore);
      return contender;
    };
    try {
      const all: Contenders = {
        caravan: await enter(startCaravan),
        bare: await enter(startBareLoop),
        osKen: await enter(startOsKen),
        testController: await enter(startTestController),
      };
      await pin([process.pid], generatorCore);
      const older = await compare(all, 'OpenFlow 1.0', OF_1_0, effort);
      const newer = await compare(all, 'OpenFlow 1.3', OF_1_3, effort);
      const many = await connectMany(all.caravan, quick ? 1 : 11);
      return [...older, ...newer, ...many, ...(await overload(all.caravan, quick ? 6000 : 60_000))];
    } finally {
      for (const contender of running) await contender.stop();
    }
  },
} satisfies Benchmark;
