import { CaravanError } from '../model/errors.ts';
import { overlay } from './overlay.ts';
import type { Resources, Suspect } from './resources.ts';

type Listener = (...args: unknown[]) => void;

/** `process` as an app sees it: ending it ends only the app, and its listeners go when it does. */
export function guardedProcess(app: Suspect, resources: Resources): NodeJS.Process {
  const refuse = (call: string): never => {
    const error = new CaravanError(
      'failed',
      'process-exit',
      `It called ${call}, which would end the whole controller.`,
    );
    app.fault(error);
    // The caller expects never to be returned to.
    throw error;
  };
  const listen = (method: 'on' | 'once' | 'prependListener' | 'prependOnceListener') => {
    return (event: string, listener: Listener): NodeJS.Process => {
      const emitter: NodeJS.EventEmitter = process;
      emitter[method](event, listener);
      resources.hold(
        {},
        {
          close: () => emitter.off(event, listener),
          ended: () => !emitter.listeners(event).includes(listener),
        },
      );
      return guarded;
    };
  };
  const guarded: NodeJS.Process = overlay(process, {
    exit: (code?: unknown) => refuse(`process.exit(${code ?? ''})`),
    reallyExit: () => refuse('process.reallyExit()'),
    abort: () => refuse('process.abort()'),
    kill: (pid: number, signal?: string | number) =>
      [0, process.pid, process.ppid].includes(Number(pid)) && signal !== 0
        ? refuse('process.kill() on the controller')
        : process.kill(pid, signal),
    on: listen('on'),
    addListener: listen('on'),
    once: listen('once'),
    prependListener: listen('prependListener'),
    prependOnceListener: listen('prependOnceListener'),
  });
  return guarded;
}
