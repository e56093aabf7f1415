import { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { PROBES, type Probes, TICK_MS } from './shared.ts';

/** Counted in ticks, so that a stop of the whole process does not use them up. */
const TICKS_FOR_AN_ANSWER = 20;

/** The watchdog's way into the main thread. The inspector interrupts JavaScript there, but not native code. */
export class MainThread {
  readonly #session = new Session();

  constructor() {
    this.#session.connectToMainThread();
  }

  /** Undefined without an answer. */
  async probe<Name extends keyof Probes>(name: Name): Promise<ReturnType<Probes[Name]> | undefined> {
    const expression = `globalThis[Symbol.for('${PROBES}')]?.${name}()`;
    const reply = await answerTo(
      this.#session.post('Runtime.evaluate', { expression, returnByValue: true, silent: true }),
    );
    return reply?.result.value;
  }

  /** Whether a debugger holds it. A session that enables debugging is told of a pause that has already begun. */
  async isPaused(): Promise<boolean> {
    let paused = false;
    const onPaused = (): void => {
      paused = true;
    };
    this.#session.on('Debugger.paused', onPaused);
    // Left enabled, this session would keep up the pause after the real debugger had gone.
    await answerTo(
      Promise.all([this.#session.post('Debugger.enable'), this.#session.post('Debugger.disable')]),
    );
    this.#session.off('Debugger.paused', onPaused);
    return paused;
  }

  close(): void {
    this.#session.disconnect();
  }
}

async function answerTo<T>(request: Promise<T>): Promise<T | undefined> {
  let settled = false;
  const answer = request
    .catch(() => undefined)
    .finally(() => {
      settled = true;
    });
  for (let tick = 0; tick < TICKS_FOR_AN_ANSWER && !settled; tick++)
    await Promise.race([answer, sleep(TICK_MS)]);
  return settled ? answer : undefined;
}
