import { setTimeout as sleep } from 'node:timers/promises';
import type { Kernel } from '@caravan/kernel';
import type { ProcessHost } from './host.ts';
import { tell } from './notes.ts';

const STORE_APP = 'caravan.persistence';
const CHECK_INTERVAL_MS = 200;

/**
 * Sets `host.started` once the apps that waited for the store have started too, and announces readiness once no
 * essential app is critical. Until then it says what is missing. It gives up when `ending` resolves.
 */
export async function becomeReady(
  kernel: Kernel,
  host: ProcessHost,
  ending: Promise<unknown>,
): Promise<void> {
  let ended = false;
  void ending.then(() => {
    ended = true;
  });
  let announced: string | undefined;
  const untilWorking = async (ids: readonly string[]): Promise<boolean> => {
    while (!ended) {
      const problem = await problemOf(kernel, ids);
      if (!problem) break;
      if (problem !== announced) host.announce(`Caravan is not ready yet. ${problem}`);
      announced = problem;
      await sleep(CHECK_INTERVAL_MS);
    }
    return !ended;
  };

  if (!(await untilWorking([STORE_APP]))) return;
  await kernel.settled();
  host.started = true;
  host.booting = false;
  tell({ type: 'ready' });
  const essential = kernel.apps.list().flatMap((app) => (app.essential ? [app.id] : []));
  if (await untilWorking(essential)) host.announce('Caravan is ready');
}

async function problemOf({ apps }: Kernel, ids: readonly string[]): Promise<string | undefined> {
  for (const id of ids) {
    const { status, reason } = await apps.health(id);
    if (status === 'CRITICAL') return `${id}: ${reason ?? 'It is critical.'}`;
  }
  return undefined;
}
