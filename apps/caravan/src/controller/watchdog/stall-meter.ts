import { readFileSync } from 'node:fs';
import { TICK_MS } from './shared.ts';

/** Linux counts processor time in hundredths of a second. */
const MS_PER_CLOCK_TICK = 10;

/**
 * Adds up the time that the main thread has spent in one turn of its event loop. Time in which it could not run
 * is left out: the process was stopped, the machine slept, or the processor or disk was busy with other work.
 */
export class StallMeter {
  milliseconds = 0;
  #last: { readonly at: number; readonly cpu: number | undefined } | undefined;

  reset(): void {
    this.milliseconds = 0;
    this.#last = undefined;
  }

  /** Call it once a tick, for as long as the turn lasts. */
  tick(): void {
    const at = performance.now();
    const thread = mainThread();
    if (this.#last) {
      const ran = thread && this.#last.cpu !== undefined ? thread.cpu - this.#last.cpu : 0;
      // A gap in this thread's own ticks is time in which nothing ran.
      const waited = thread?.sleeping === false ? 0 : Math.min(at - this.#last.at, 2 * TICK_MS);
      this.milliseconds += Math.max(ran, waited);
    }
    this.#last = { at, cpu: thread?.cpu };
  }
}

/** Undefined where the system does not tell. */
function mainThread(): { sleeping: boolean; cpu: number } | undefined {
  try {
    const line = readFileSync(`/proc/self/task/${process.pid}/stat`, 'latin1');
    const fields = line.slice(line.lastIndexOf(')') + 2).split(' ');
    return {
      sleeping: fields[0] === 'S',
      cpu: (Number(fields[11]) + Number(fields[12])) * MS_PER_CLOCK_TICK,
    };
  } catch {
    return undefined;
  }
}
