import { setTimeout as sleep } from 'node:timers/promises';
import { type Counters, EmulatedSwitch } from './emulated-switch.ts';
import type { WireVersion } from './wire.ts';

export interface LoadOptions {
  /** The controller's OpenFlow port on loopback. */
  port: number;
  version: WireVersion;
  /** Their dpids count from 1. */
  switches: number;
}

const STEP_TIMEOUT_MS = 30_000;

/** Emulated switches on one controller. A wrong answer, a missing one or a disconnect fails the next step. */
export class Load {
  readonly counters: Counters = { answered: 0, flows: 0, packetOuts: 0, bytes: 0 };
  private readonly switches: EmulatedSwitch[];
  private problem: string | undefined;

  private constructor(options: LoadOptions) {
    const fail = (problem: string): void => {
      this.problem ??= problem;
    };
    this.switches = Array.from(
      { length: options.switches },
      (_, index) => new EmulatedSwitch(options.port, options.version, index + 1, this.counters, fail),
    );
  }

  /** Resolves once the controller has flooded a broadcast from every host, and so knows them all. */
  static async connect(options: LoadOptions): Promise<Load> {
    const load = new Load(options);
    try {
      await load.until('no packet-in was answered', () => {
        for (const each of load.switches) each.probe();
        return load.switches.every((each) => each.ready);
      });
      for (const each of load.switches) each.announceHosts();
      await load.drain();
      return load;
    } catch (error) {
      load.close();
      throw error;
    }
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
      if (Date.now() > deadline) throw new Error(otherwise);
      await sleep(20);
    }
    if (this.problem) throw new Error(this.problem);
  }
}
