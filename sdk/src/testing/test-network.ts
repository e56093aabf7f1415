import type { Controller } from '@caravan/api';
import { CaravanError } from '@caravan/kernel/model';
import type { SimulatedNetwork } from '../simulation/index.ts';
import { eventually } from './eventually.ts';
import type { ManualClock } from './manual-clock.ts';

/** A message, its answer, and what each of them sets off. */
const ROUNDS = 4;
/** Shorter than any time-out of the controller's, so that no switch is taken for dead. */
const STEP_MS = 1000;
/** Link discovery searches a new port for this long before hosts on it count. */
const SEARCH = { total: 200, step: 40 };

/** Lets the messages that are under way arrive, and their answers too. */
export async function drain(controller: Controller | undefined): Promise<void> {
  for (let round = 0; controller && round < ROUNDS; round++)
    await Promise.allSettled(
      controller.datapaths().map(({ dpid }) => controller.request(dpid, { type: 'barrier_request' })),
    );
}

/** Moves the clock, and lets the switches answer on the way. */
export async function advance(
  clock: ManualClock,
  controller: Controller | undefined,
  milliseconds: number,
  step = STEP_MS,
): Promise<void> {
  for (let left = milliseconds; left > 0; left -= step) {
    await drain(controller);
    await clock.advance(Math.min(step, left));
  }
  await drain(controller);
}

/** Resolves once the controller has every switch and has searched their ports for links. */
export async function connect(
  network: SimulatedNetwork,
  clock: ManualClock,
  controller: Controller | undefined,
): Promise<void> {
  const endpoint = controller?.endpoints[0];
  if (!controller || !endpoint)
    throw new CaravanError('invalid', 'no-controller', 'A network needs the app caravan.controller.');
  await network.connect(endpoint);
  await eventually(() => network.switches.map(({ dpid }) => controller.get(dpid)));
  await advance(clock, controller, SEARCH.total, SEARCH.step);
}
