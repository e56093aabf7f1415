import { type PathLike, type StatsListener, unwatchFile, watchFile } from 'node:fs';
import { promisify } from 'node:util';
import type { Resources } from './resources.ts';

type Opener = ((...args: unknown[]) => unknown) & {
  [promisify.custom]?: (...args: unknown[]) => { child: unknown };
};

/** The functions and classes of Node's modules that open something lasting. */
const OPENERS: Readonly<Record<string, readonly string[]>> = {
  net: ['createServer', 'createConnection', 'connect', 'Server', 'Socket'],
  tls: ['createServer', 'connect', 'Server', 'TLSSocket'],
  http: ['createServer', 'request', 'get', 'Server', 'Agent', 'ClientRequest'],
  https: ['createServer', 'request', 'get', 'Server', 'Agent'],
  http2: ['createServer', 'createSecureServer', 'connect'],
  dgram: ['createSocket', 'Socket'],
  child_process: ['spawn', 'fork', 'exec', 'execFile'],
  worker_threads: ['Worker'],
  fs: ['watch', 'createReadStream', 'createWriteStream'],
};

/** Global classes whose instances stay open until their `close` is called. Older versions of Node lack some. */
const GLOBAL_OPENERS = ['WebSocket', 'BroadcastChannel'].filter((name) => name in globalThis);

/** The replacements for a module's openers, which hand what they open to `resources`. Undefined if it has none. */
export function guardedOpeners(
  name: string,
  module: Record<string, unknown>,
  resources: Resources,
): Record<string, unknown> | undefined {
  const openers = OPENERS[name]?.map((key): [string, unknown] => [
    key,
    adopting(module[key] as Opener, resources),
  ]);
  if (name === 'fs') openers?.push(['watchFile', guardedWatchFile(resources)]);
  return openers && Object.fromEntries(openers);
}

export function guardedGlobalOpeners(resources: Resources): Record<string, unknown> {
  const guard = (name: string): unknown => {
    // Looked up at each use, because the first look at `WebSocket` loads an HTTP client.
    const real = (): (new () => Closing) => Reflect.get(globalThis, name);
    function standIn(): void {}
    return new Proxy(standIn, {
      get: (_, key) => Reflect.get(real(), key),
      construct(_, args, subclass) {
        const opened: Closing = Reflect.construct(real(), args, subclass);
        resources.hold(opened, { close: () => opened.close(), ended: () => opened.readyState === CLOSED });
        return opened;
      },
    });
  };
  return Object.fromEntries(GLOBAL_OPENERS.map((name) => [name, guard(name)]));
}

const CLOSED = 3;
interface Closing {
  readonly readyState?: number;
  close(): void;
}

function adopting(opener: Opener, resources: Resources): Opener {
  const promised = opener[promisify.custom];
  // A proxy may not replace this property, which is how `promisify(exec)` would get past it.
  if (promised) {
    return Object.assign((...args: unknown[]) => resources.adopt(opener(...args)), {
      [promisify.custom](...args: unknown[]) {
        const promise = promised(...args);
        resources.adopt(promise.child);
        return promise;
      },
    });
  }
  const wrapped: Opener = new Proxy(opener, {
    apply: (target, self, args) => resources.adopt(Reflect.apply(target, self, args)),
    construct: (target, args, subclass) =>
      resources.adopt(Reflect.construct(target, args, subclass === wrapped ? target : subclass)),
  });
  return wrapped;
}

/** Node shares one watcher among all who watch a file, so only the listener is the app's. */
function guardedWatchFile(resources: Resources): (path: PathLike, ...rest: unknown[]) => unknown {
  return (path, ...rest) => {
    const watcher: NodeJS.EventEmitter = Reflect.apply(watchFile, undefined, [path, ...rest]);
    const listener = rest.at(-1) as StatsListener;
    resources.hold(
      {},
      {
        close: () => unwatchFile(path, listener),
        ended: () => watcher.listenerCount('change', listener) === 0,
      },
    );
    return watcher;
  };
}
