import { exampleZip } from '../../test/support/apps.ts';
import { startController } from '../../test/support/controller.ts';
import type { Contender } from './peers/index.ts';

const PATH_DAEMON = 'caravan.path-daemon';

/** The real `caravan start`, with every shipped app but the path daemon, and the learning-switch zip. */
export async function startCaravan(): Promise<Contender> {
  const controller = await startController();
  const { rest, pid, openflowPort } = controller;
  await rest.act(PATH_DAEMON, 'disable');
  await rest.deploy(exampleZip('learning-switch'));
  return { name: 'Caravan', pid, port: openflowPort, stop: () => controller.close() };
}
