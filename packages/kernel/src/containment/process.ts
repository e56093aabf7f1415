import { CaravanError } from '../model/errors.ts';
import { overlay } from './overlay.ts';
import type { Resources, Suspect } from './resources.ts';

type Listener = (...args: unknown[]) => void;

/**
 * These are the host's to handle. An app's usual answer to them is `process.exit`, so that its listener would
 * have it disabled for another app's error, or at every shutdown.
 */
const HOST_EVENTS: readonly (string | symbol)[] = [
  'uncaughtException',
  'uncaughtExceptionMonitor',
  'unhandledRejection',
  'SIGTERM',
  'SIGINT',
];

const kill = process.kill.bind(process);

/** Stand-ins for the functions of `process` that end it. Each reports its call, and throws. */
export function refusedExits(
  report: (error: Error) => void,
): Pick<NodeJS.Process, 'exit' | 'abort' | 'kill'> & { reallyExit(): never } {
  const refuse = (call: string): never => {
    const error = new CaravanError(
      'failed',
      'process-exit',
      `It called ${call}, which would end the whole controller.`,
    );
    report(error);
    // The caller expects never to be returned to.
    throw error;
  };
  return {
    exit: (code) => refuse(`process.exit(${code ?? ''})`),
    reallyExit: () => refuse('process.reallyExit()'),
    abort: () => refuse('process.abort()'),
    // A negative number is a process group, and -1 is every process.
    kill: (pid, signal) =>
      (Number(pid) === -1 || [0, process.pid, process.ppid].includes(Math.abs(pid))) && signal !== 0
        ? refuse('process.kill() on the controller')
        : kill(pid, signal),
  };
}

/** `process` as an app sees it: ending it ends only the app, and its listeners go when it does. */
export function guardedProcess(
  app: Suspect,
  resources: Resources,
  guardModule: (name: string, real: unknown) => unknown,
): NodeJS.Process {
  const emitter: NodeJS.EventEmitter = process;
  const own = new WeakSet<object>();
  const listen = (method: 'on' | 'once' | 'prependListener' | 'prependOnceListener') => {
    return (event: string, listener: Listener): NodeJS.Process => {
      if (HOST_EVENTS.includes(event)) return guarded;
      emitter[method](event, listener);
      own.add(listener);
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
    ...refusedExits((error) => app.fault(error)),
    on: listen('on'),
    addListener: listen('on'),
    once: listen('once'),
    prependListener: listen('prependListener'),
    prependOnceListener: listen('prependOnceListener'),
    removeAllListeners(only?: string) {
      for (const event of only === undefined ? emitter.eventNames() : [only]) {
        for (const listener of emitter.listeners(event))
          if (own.has(listener)) emitter.off(event, listener as Listener);
      }
      return guarded;
    },
    setUncaughtExceptionCaptureCallback() {},
    getBuiltinModule: (name: string) => guardModule(name, process.getBuiltinModule(name)),
  });
  return guarded;
}
