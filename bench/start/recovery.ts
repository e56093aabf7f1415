import { setTimeout as sleep } from 'node:timers/promises';
import { startController } from '../../test/support/controller.ts';
import { onRequest, plainZip } from '../../test/support/plain-apps.ts';
import type { Target } from '../support/benchmark.ts';

const APP = 'bench.culprit';
const PATIENCE_MS = 120_000;

const FAULTS = {
  'an endless loop': 'for (;;) {}',
  'running out of memory': 'const kept = []; for (;;) kept.push(new Array(1e5).fill(1.5))',
};

/** From the request that sets the fault off until the next process is ready, with the default limits. */
async function secondsToRecover(fault: string): Promise<number> {
  const controller = await startController();
  try {
    await controller.rest.deploy(plainZip(APP, onRequest(fault)));
    const began = performance.now();
    // The reply is lost with the process.
    controller.rest.get(`/${APP}`).catch(() => {});
    while (controller.readyCount < 2) {
      if (performance.now() - began > PATIENCE_MS)
        throw new Error(`It did not come back:\n${controller.output}`);
      await sleep(20);
    }
    const seconds = (performance.now() - began) / 1000;
    if (!controller.output.includes(`Restarting: ${APP}`))
      throw new Error(`No app was named:\n${controller.output}`);
    return seconds;
  } finally {
    await controller.close();
  }
}

export async function recovery(rounds: number): Promise<Target[]> {
  const targets: Target[] = [];
  for (const [name, fault] of Object.entries(FAULTS)) {
    let slowest = 0;
    for (let round = 0; round < rounds; round++) slowest = Math.max(slowest, await secondsToRecover(fault));
    targets.push({ name: `Back after ${name}, slowest`, value: slowest, unit: ' s', atMost: 15 });
  }
  return targets;
}
