import { url as inspectorUrl } from 'node:inspector';
import { Worker } from 'node:worker_threads';
import type { Kernel } from '@caravan/kernel';
import { report } from '../../failure.ts';
import type { Settings } from '../../start/settings.ts';
import { announceBlockingCalls } from './blocking-calls.ts';
import { MemoryWatch } from './memory-watch.ts';
import { PROBES, type Probes, type Sample, SLOT, TICK_MS, type WatchdogData } from './shared.ts';
import { currentStack } from './stack.ts';

const kill = process.kill.bind(process);

/** The main thread's side of the watchdog, which ends a process that is stuck, too large or without supervisor. */
export class Watchdog {
  readonly #shared = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SLOT).length));
  readonly #maxMemory: number;
  #memory: MemoryWatch | undefined;

  constructor({ hangLimit, maxMemory }: Settings) {
    this.#maxMemory = maxMemory;
    const workerData: WatchdogData = { shared: this.#shared, hangLimit, maxMemory };
    // This code runs from `dist/cli`. The thread takes none of Node's options, such as modules to preload.
    new Worker(new URL('./watchdog.js', import.meta.url), { workerData, execArgv: [], env: {} })
      // Unwatched, the controller could hang for ever, so it makes way for a new one.
      .on('error', (error) => {
        report(error);
        kill(process.pid, 'SIGKILL');
      })
      .unref();
    this.#beat();
    setInterval(() => {
      this.#beat();
      this.#memory?.check();
    }, TICK_MS).unref();
  }

  #beat(): void {
    Atomics.add(this.#shared, SLOT.beat, 1);
    Atomics.store(this.#shared, SLOT.inspectorOpen, inspectorUrl() ? 1 : 0);
  }

  /** From now on, faults are traced to this kernel's apps. */
  watch(kernel: Kernel): void {
    const sample = (above: () => unknown): Sample => {
      const stack = currentStack(above);
      return { stack, suspects: kernel.suspectsNow(stack), inspectorOpen: inspectorUrl() !== undefined };
    };
    const memory = new MemoryWatch(this.#maxMemory, (stack) => kernel.culpritOf(stack), this.#shared);
    const probes: Probes = {
      sample: () => sample(probes.sample),
      checkMemory: () => memory.check(sample(probes.checkMemory)),
    };
    this.#memory = memory;
    Object.defineProperty(globalThis, Symbol.for(PROBES), { value: probes });
    announceBlockingCalls(sample);
  }
}
