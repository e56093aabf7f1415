import { type Member, Testbed, teamNeeds } from '../../test/system/team/testbed.ts';
import { runLearningSwitch, startCaravan } from '../packet-in/caravan.ts';
import { HOSTS } from '../packet-in/load/traffic.ts';
import { OF_1_3 } from '../packet-in/load/wire.ts';
import { measure } from '../packet-in/measure.ts';
import type { Contender } from '../packet-in/peers/index.ts';
import type { Benchmark } from '../support/benchmark.ts';
import { allowedCores, pin, processTree } from '../support/processes.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';
import { type Fault, hostGoesSilent, processDies, takeOver } from './takeover.ts';

/** Outlasts the store's work for switches that have just connected, which is no cost of a packet. */
const WARM_UP_MS = 2500;
const SWITCHES = 16;

const range = (values: number[]): string =>
  `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`;

/** The members take turns, so the one beside etcd's leader is struck too. */
async function medianTakeover(
  bed: Testbed,
  fault: Fault,
  rounds: number,
  firstDpid: number,
): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const victim = bed.members[round % bed.members.length] as Member;
    times.push(await takeOver(bed, victim, fault, firstDpid + round));
  }
  console.log(`  ${fault.name}, ms to the successor's first answer: ${times.map(figure).join('; ')}`);
  return median(times);
}

/** Both run on one core of the same host. The rest of the team shares the machine with them. */
async function throughputShare({ host, controller }: Member, rounds: number): Promise<number> {
  const [controllerCore, generatorCore] = allowedCores().slice(-2);
  if (controllerCore === undefined || generatorCore === undefined)
    throw new Error('This benchmark needs two cores: one for the controller and one for the load.');
  const alone = await startCaravan({ prefix: host.prefix, env: { CARAVAN_BIND: host.address } });
  try {
    const standalone: Contender = { ...alone, name: 'Standalone' };
    const member = { ...alone, name: 'Team member', pid: controller.pid, port: controller.openflowPort };
    for (const { pid } of [standalone, member]) await pin(processTree(pid), controllerCore);
    await pin([process.pid], generatorCore);
    const load = { host: host.address, version: OF_1_3, switches: SWITCHES, window: HOSTS } as const;
    const results = await interleave(rounds, [standalone, member], (contender) =>
      measure({ contender, ...load, warmUpMs: WARM_UP_MS }, 1000),
    );
    const rates = (who: Contender): number[] => results.get(who)?.map((each) => each.answersPerSecond) ?? [];
    const rows = [...results].map(([who, samples]) => [
      who.name,
      figure(median(rates(who))),
      range(rates(who)),
      figure(median(samples.map((each) => each.nanosecondsPerAnswer))),
    ]);
    console.log(`\n${formatTable([[`${SWITCHES} switches`, 'Answers/s', 'Range', 'CPU ns each'], ...rows])}`);
    return median(rates(member)) / median(rates(standalone));
  } finally {
    await alone.stop();
  }
}

export default {
  description: 'how soon a team replaces a master, and what membership costs the packet path',
  needs: teamNeeds,
  isolated: true,

  async run({ quick }) {
    const bed = await Testbed.start(3, ['--heartbeat-interval=50', '--election-timeout=500']);
    try {
      await bed.form();
      const first = bed.members[0] as Member;
      await runLearningSwitch(first.controller);
      const rounds = quick ? 3 : 7;
      const died = await medianTakeover(bed, processDies, rounds, 100);
      const silent = await medianTakeover(bed, hostGoesSilent, rounds, 200);
      const share = await throughputShare(first, quick ? 3 : 21);
      return [
        { name: 'failover when the process dies, median', value: died, unit: ' ms', atMost: 400 },
        { name: 'failover when the host goes silent, median', value: silent, unit: ' ms', atMost: 4000 },
        { name: "a member's throughput / standalone", value: 100 * share, unit: '%', atLeast: 80 },
      ];
    } finally {
      await bed.close();
    }
  },
} satisfies Benchmark;
