import { createRequire, isBuiltin } from 'node:module';
import { guardedGlobalOpeners, guardedOpeners } from './openers.ts';
import { overlay } from './overlay.ts';
import { guardedProcess } from './process.ts';
import { Resources, type Suspect } from './resources.ts';
import { guardedQueueMicrotask, guardedTimerPromises, guardedTimers } from './timers.ts';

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
      ...guardedGlobalOpeners(this.resources),
      queueMicrotask: guardedQueueMicrotask(this.resources),
      process: guardedProcess(app, this.resources, (name, real) => this.module(name, real)),
    };
    globals.globalThis = overlay(globalThis, globals);
    globals.global = globals.globalThis;
    this.globals = globals;
  }

  /** The app's view of a module. Only Node's own differ from the real thing. */
  module(specifier: string, real: unknown): unknown {
    if (!isBuiltin(specifier)) return real;
    const name = specifier.replace(/^node:/, '');
    if (!this.#modules.has(name)) this.#modules.set(name, this.#wrap(name, real as Record<string, unknown>));
    return this.#modules.get(name);
  }

  #wrap(name: string, real: Record<string, unknown>): unknown {
    if (name === 'process') return this.globals.process;
    if (name === 'module') return overlay(real, { createRequire: (from: string) => this.#requireFrom(from) });
    if (name === 'timers/promises') return overlay(real, guardedTimerPromises(this.resources));
    if (name === 'timers')
      return overlay(real, { ...this.#timers, promises: this.module('timers/promises', real.promises) });
    const openers = guardedOpeners(name, real, this.resources);
    return openers ? overlay(real, openers) : real;
  }

  /** Libraries that were converted from ES modules get their `require` this way. */
  #requireFrom(path: string): unknown {
    const real = createRequire(path);
    return Object.assign((name: string) => this.module(name, real(name)), real);
  }
}
