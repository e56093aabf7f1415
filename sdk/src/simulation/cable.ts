import type { Frame } from '@caravan/packet';
import type { StormGuard } from './storm-guard.ts';

/** A switch's port, or a host. */
export interface CableEnd {
  readonly name: string;
  readonly isPowered: boolean;
  cable: Cable | undefined;
  receive(frame: Frame): void;
  /** The carrier may have come or gone. */
  changed(): void;
}

const MAX_FRAME_LENGTH = 9216;
const MAX_IN_FLIGHT = 1_000_000;
/** Between two batches, the sockets get their turn. */
const BATCH = 2000;

/** The frames on their way over all cables. They arrive in the order in which they were sent. */
export class Transit {
  #waiting: (readonly [CableEnd, Frame])[] = [];
  #next = 0;

  constructor(readonly guard: StormGuard) {}

  carry(to: CableEnd, frame: Frame): boolean {
    if (frame.bytes.length > MAX_FRAME_LENGTH || this.#waiting.length - this.#next >= MAX_IN_FLIGHT)
      return false;
    if (this.#waiting.push([to, frame]) === 1) setImmediate(() => this.#deliver());
    return true;
  }

  #deliver(): void {
    for (const last = this.#next + BATCH; this.#next < last; this.#next++) {
      const [to, frame] = this.#waiting[this.#next] ?? [];
      if (!to || !frame) break;
      if (to.cable?.hasCarrier) to.receive(frame);
    }
    if (this.#next * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
    if (this.#waiting.length > 0) setImmediate(() => this.#deliver());
  }
}

export class Cable {
  #state: 'whole' | 'cut' | 'silent' = 'whole';
  /** While silent, the end that can still send. */
  #sender: CableEnd | undefined;

  constructor(
    private readonly transit: Transit,
    private readonly ends: readonly [CableEnd, CableEnd],
    private readonly joinsSwitches: boolean,
  ) {
    for (const end of ends) end.cable = this;
    this.changed();
  }

  get hasCarrier(): boolean {
    return this.#state !== 'cut' && this.ends[0].isPowered && this.ends[1].isPowered;
  }

  set(state: 'whole' | 'cut' | 'silent', sender?: CableEnd): void {
    this.#state = state;
    this.#sender = sender;
    this.changed();
  }

  unplug(): void {
    for (const end of this.ends) end.cable = undefined;
    this.changed();
  }

  changed(): void {
    for (const end of this.ends) end.changed();
  }

  /** False if the sender can tell that the frame did not leave. */
  send(from: CableEnd, frame: Frame): boolean {
    if (!this.hasCarrier) return false;
    if (this.#state === 'silent' && from !== this.#sender) return true;
    const to = this.ends[from === this.ends[0] ? 1 : 0];
    if (this.joinsSwitches && !this.transit.guard.admits(frame, to)) return true;
    return this.transit.carry(to, frame);
  }
}
