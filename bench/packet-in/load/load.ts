import { setTimeout as sleep } from 'node:timers/promises';
import { type Counters, EmulatedSwitch, type SwitchOptions } from './emulated-switch.ts';

export interface LoadOptions extends SwitchOptions {
  /** Their dpids count from 1. */
  switches: number;
}

const STEP_TIMEOUT_MS = 30_000;

/** Emulated switches on one controller. A wrong answer, a missing one or a disconnect fails the next step. */
export class Load {
  readonly counters: Counters = { answered: 0, flooded: 0, flows: 0, packetOuts: 0, bytes: 0 };
  private readonly switches: EmulatedSwitch[];
  private readonly dialledAt = performance.now();
  private problem: string | undefined;

  private constructor(options: LoadOptions) {
    const fail = (problem: string): void => {
      this.problem ??= problem;
    };
    this.switches = Array.from(
      { length: options.switches },
      (_, index) => new EmulatedSwitch(options, index + 1, this.counters, fail),
    );
  }

  /** Resolves once the controller has answered a packet-in from every switch. */
  static async dial(options: LoadOptions): Promise<Load> {
    const load = new Load(options);
    await load.until('no packet-in was answered', () => {
      for (const each of load.switches) each.probe();
      return load.switches.every((each) => each.ready);
    });
    return load;
  }

  /** Resolves once the controller has flooded a broadcast from every host, and so knows them all. */
  static async connect(options: LoadOptions): Promise<Load> {
    const load = await Load.dial(options);
    for (const each of load.switches) each.announceHosts();
    await load.drain();
    return load;
  }

  /** From the first connection to the last switch's first answer. */
  get millisecondsToReady(): number {
    return Math.max(...this.switches.map(({ readyAt }) => readyAt)) - this.dialledAt;
  }

  /** Sends as fast as the connections take it, whatever is answered, until `close`. Answers are only counted. */
  overload(): void {
    for (const each of this.switches) each.overload();
  }

  /** Throws if anything has gone wrong so far. */
  check(): void {
    if (this.problem === undefined) return;
    this.close();
    throw new Error(this.problem);
  }

  /** Keeps `window` packet-ins waiting on each switch, until `drain`. */
  start(window: number): void {
    for (const each of this.switches) each.keepWaiting(window);
  }

  /** Stops sending, and resolves once every packet-in has been answered. */
  drain(timeoutMs = STEP_TIMEOUT_MS): Promise<void> {
    this.start(0);
    const drained = (): boolean => this.switches.every((each) => each.waiting === 0);
    return this.until('some packet-ins were never answered', drained, timeoutMs);
  }

  close(): void {
    for (const each of this.switches) each.close();
  }

  private async until(otherwise: string, done: () => boolean, timeoutMs = STEP_TIMEOUT_MS): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    while (!this.problem && !done()) {
      if (Date.now() > deadline) this.problem = otherwise;
      else await sleep(20);
    }
    this.check();
  }
}
