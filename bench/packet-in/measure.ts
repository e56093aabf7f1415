import { setTimeout as sleep } from 'node:timers/promises';
import { cpuSeconds, processTree } from '../support/processes.ts';
import { Load } from './load/load.ts';
import type { WireVersion } from './load/wire.ts';
import type { Contender } from './peers/index.ts';

export interface Trial {
  contender: Contender;
  /** Default: loopback. */
  host?: string;
  version: WireVersion;
  switches: number;
  /** Packet-ins that each switch keeps waiting. */
  window: number;
  /** Default: 300. */
  warmUpMs?: number;
}

export interface Sample {
  answersPerSecond: number;
  /** Shares of one core. */
  controllerCpu: number;
  generatorCpu: number;
  /** The controller's CPU time, which other work on the machine disturbs less than the rate. */
  nanosecondsPerAnswer: number;
  messagesPerAnswer: number;
  bytesPerAnswer: number;
}

/** Connects, teaches the controller its hosts, warms up, and then counts answers for the given time. */
export async function measure(
  { contender, host, version, switches, window, warmUpMs = 300 }: Trial,
  ms: number,
): Promise<Sample> {
  const pids = processTree(contender.pid);
  const load = await Load.connect({ host, port: contender.port, version, switches });
  const snapshot = () => ({
    ...load.counters,
    seconds: performance.now() / 1000,
    controller: cpuSeconds(pids),
    generator: cpuSeconds([process.pid]),
  });
  try {
    const idle = snapshot();
    load.start(window);
    await sleep(warmUpMs);
    const before = snapshot();
    await sleep(ms);
    const after = snapshot();
    await load.drain();

    const { answered } = load.counters;
    const flows = load.counters.flows - idle.flows;
    // A flow may follow its packet-out, so the last one of each switch can still be on its way.
    if (flows < answered - switches) throw new Error(`${answered} packet-ins led to only ${flows} flows`);
    const change = (key: keyof typeof before): number => after[key] - before[key];
    return {
      answersPerSecond: change('answered') / change('seconds'),
      controllerCpu: change('controller') / change('seconds'),
      generatorCpu: change('generator') / change('seconds'),
      nanosecondsPerAnswer: (1e9 * change('controller')) / change('answered'),
      messagesPerAnswer: (change('flows') + change('packetOuts')) / change('answered'),
      bytesPerAnswer: change('bytes') / change('answered'),
    };
  } finally {
    load.close();
  }
}
