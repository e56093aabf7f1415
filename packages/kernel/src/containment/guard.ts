import { overlay } from './overlay.ts';
import { guardedProcess } from './process.ts';
import { Resources, type Suspect } from './resources.ts';
import { guardedTimerPromises, guardedTimers } from './timers.ts';

/** The functions and classes of Node's modules that open something lasting. */
const OPENERS: Readonly<Record<string, readonly string[]>> = {
  net: ['createServer', 'createConnection', 'connect', 'Server', 'Socket'],
  tls: ['createServer', 'connect', 'Server', 'TLSSocket'],
  http: ['createServer', 'request', 'get', 'Server', 'Agent'],
  https: ['createServer', 'request', 'get', 'Server', 'Agent'],
  http2: ['createServer', 'createSecureServer', 'connect'],
  dgram: ['createSocket', 'Socket'],
  child_process: ['spawn', 'fork', 'exec', 'execFile'],
  worker_threads: ['Worker'],
  fs: ['watch', 'createReadStream', 'createWriteStream'],
};

/** What an app gets in place of Node's globals and modules. It catches mistakes; it is not a sandbox. */
export class Guard {
  readonly resources: Resources;
  /** Shadow the real ones inside the app's bundles. */
  readonly globals: Readonly<Record<string, unknown>>;
  readonly #timers: Record<string, unknown>;
  readonly #modules = new Map<string, unknown>();

  constructor(app: Suspect) {
    this.resources = new Resources(app);
    this.#timers = guardedTimers(this.resources);
    const globals: Record<string, unknown> = {
      ...this.#timers,
      process: guardedProcess(app, this.resources),
    };
    globals.globalThis = overlay(globalThis, globals);
    globals.global = globals.globalThis;
    this.globals = globals;
  }

  /** @param name without `node:` */
  builtin(name: string, real: Record<string, unknown>): unknown {
    if (!this.#modules.has(name)) this.#modules.set(name, this.#wrap(name, real));
    return this.#modules.get(name);
  }

  #wrap(name: string, real: Record<string, unknown>): unknown {
    if (name === 'process') return this.globals.process;
    if (name === 'timers/promises') return overlay(real, guardedTimerPromises(this.resources));
    if (name === 'timers') {
      const promises = this.builtin('timers/promises', real.promises as Record<string, unknown>);
      return overlay(real, { ...this.#timers, promises });
    }
    const openers = OPENERS[name]?.map((key) => [key, this.#adopting(real[key] as () => unknown)]);
    return openers ? overlay(real, Object.fromEntries(openers)) : real;
  }

  #adopting(opener: () => unknown): unknown {
    const wrapped: () => unknown = new Proxy(opener, {
      apply: (target, self, args) => this.resources.adopt(Reflect.apply(target, self, args)),
      construct: (target, args, subclass) =>
        this.resources.adopt(Reflect.construct(target, args, subclass === wrapped ? target : subclass)),
    });
    return wrapped;
  }
}
