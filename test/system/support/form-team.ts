import { setTimeout as sleep } from 'node:timers/promises';
import type { Controller } from '../../support/controller.ts';

const DEADLINE_MS = 60_000;

/** Resolves once every controller says that all of them are active. */
export async function untilWhole(controllers: readonly Controller[]): Promise<void> {
  const deadline = Date.now() + DEADLINE_MS;
  for (const { rest } of controllers) {
    for (;;) {
      const { body } = await rest.get('/systems');
      const active = body.systems?.filter(({ status }: { status: string }) => status === 'active');
      if (active?.length === controllers.length) break;
      if (Date.now() > deadline) throw new Error(`The team is not whole: ${JSON.stringify(body)}`);
      await sleep(100);
    }
  }
}

/** Starts controllers that share etcd and a store, and makes a team of them. */
export async function formTeam(
  members: readonly { controller: Controller; address: string }[],
): Promise<void> {
  const controllers = members.map(({ controller }) => controller);
  const founder = controllers[0] as Controller;
  // One at a time: the first makes the tables.
  for (const controller of controllers) await controller.start();
  const team = { members: members.map(({ address }) => ({ ip: address })) };
  const { status, body } = await founder.rest.post('/team', { team });
  if (status !== 202) throw new Error(`The team could not be formed: ${body.message}`);
  await untilWhole(controllers);
}
