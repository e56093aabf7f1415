import { exampleZip } from '../../test/support/apps.ts';
import { type Controller, type ControllerOptions, startController } from '../../test/support/controller.ts';
import type { Contender } from './peers/index.ts';

const PATH_DAEMON = 'caravan.path-daemon';

export async function runLearningSwitch({ rest }: Controller): Promise<void> {
  await rest.act(PATH_DAEMON, 'disable');
  await rest.deploy(exampleZip('learning-switch'));
}

/** The real `caravan start`, with every shipped app but the path daemon, and the learning-switch zip. */
export async function startCaravan(options?: ControllerOptions): Promise<Contender> {
  const controller = await startController(options);
  const { pid, openflowPort } = controller;
  await runLearningSwitch(controller);
  return { name: 'Caravan', pid, port: openflowPort, stop: () => controller.close() };
}
