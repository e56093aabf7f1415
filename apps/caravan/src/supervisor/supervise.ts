import { CaravanError } from '@caravan/kernel/model';
import type { Settings } from '../start/settings.ts';
import { ControllerProcess } from './controller-process.ts';
import { CrashHistory } from './crash-history.ts';
import type { Launch } from './protocol.ts';

/** Runs the controller in a process of its own, and again whenever that crashes. Gives the exit code. */
export async function supervise(given: Settings): Promise<number> {
  const nodeOptions = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  // The controller inherits Node's options, and it is the one that is worth debugging.
  if (nodeOptions.includes('--inspect')) (await import('node:inspector')).close();
  const heapOption = Number(/.*--max[-_]old[-_]space[-_]size=(\d+)/.exec(nodeOptions)?.[1]);
  let settings: Launch['settings'] = {
    ...given,
    maxMemory: Math.min(given.maxMemory, heapOption || Infinity),
  };

  const history = new CrashHistory();
  let controller: ControllerProcess | undefined;
  let stopping = false;
  const stop = (): void => {
    stopping = true;
    controller?.signal('SIGTERM');
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
  process.on('SIGUSR1', () => controller?.signal('SIGUSR1'));
  // A closed terminal or pipe is no reason to stop a network.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  while (!stopping) {
    const { incidents, crashLoop } = history;
    controller = new ControllerProcess({ settings, incidents, crashLoop }, (note) => {
      if (note.type === 'keep') settings = { ...settings, ...note.kept };
      else if (note.type === 'ready') history.ready();
    });
    const ending = await controller.ended();
    if (ending.type === 'exit') return ending.code;
    if (ending.type === 'restart') {
      history.forgive();
      continue;
    }
    // The signal came before the controller could catch it, and before it had anything to stop.
    if (stopping && !ending.booted) break;
    const { message } = history.crashed(ending.verdict, Date.now());
    if (stopping) throw failure(`The stop was not clean. ${message}`);
    if (!ending.booted) throw failure(`Cannot start. ${message}`);
    if (history.hopeless) throw failure(`Cannot start, even in safe mode. ${message}`);
    process.stdout.write(`Restarting: ${message}\n`);
  }
  return 0;
}

function failure(message: string): CaravanError {
  return new CaravanError('failed', 'crashed', message);
}
