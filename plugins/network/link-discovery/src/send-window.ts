import type { ComponentContext } from '@caravan/sdk';
import { Rush } from './rush.ts';

export const PORTS_PER_TURN = 64;
const MAX_UNCONFIRMED = 1024;
/** After this long, a switch that does not answer stops holding up the others. */
const PATIENCE_MS = 1000;

interface Batch {
  /** At most `PORTS_PER_TURN`. */
  readonly ports: number;
  /** Never rejects. */
  send(): Promise<void>;
}

/**
 * Lets batches of probes go as fast as switches confirm them, and a few in each turn of the event loop. Probes that
 * queued up further on would delay repairs, and be too old to be believed when they came back.
 */
export class SendWindow {
  readonly #urgent: Batch[] = [];
  readonly #routine: Batch[] = [];
  #unconfirmed = 0;
  #thisTurn = 0;
  readonly #rush = new Rush();
  #isAwaitingCalm = false;

  constructor(private readonly context: Pick<ComponentContext, 'after' | 'now' | 'scope'>) {}

  /** For each switch that connects. */
  noteArrival(): void {
    this.#rush.noteArrival(this.context.now());
  }

  /** Calls `send` when its time has come, and gives its outcome. */
  pass<Result>(ports: number, isRoutine: boolean, send: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      (isRoutine ? this.#routine : this.#urgent).push({ ports, send: () => send().then(resolve, reject) });
      this.#advance();
    });
  }

  #advance(): void {
    while (!this.context.scope.disposed) {
      const isUrgent = this.#urgent.length > 0;
      // Routine probes leave room for a port that comes up.
      if (this.#unconfirmed >= (isUrgent ? MAX_UNCONFIRMED : MAX_UNCONFIRMED / 4)) return;
      const queue = isUrgent ? this.#urgent : this.#routine;
      const batch = queue[0];
      if (!batch || this.#thisTurn + batch.ports > PORTS_PER_TURN || this.#mustAwaitCalm()) return;
      queue.shift();
      if (this.#thisTurn === 0) setImmediate(this.#nextTurn);
      this.#thisTurn += batch.ports;
      this.#start(batch);
    }
  }

  /** If so, it also sees to it that sending goes on afterwards. */
  #mustAwaitCalm(): boolean {
    if (this.#isAwaitingCalm) return true;
    const remaining = this.#rush.remaining(this.context.now());
    if (remaining === 0) return false;
    this.#isAwaitingCalm = true;
    this.context.after(remaining, () => {
      this.#isAwaitingCalm = false;
      this.#advance();
    });
    return true;
  }

  readonly #nextTurn = (): void => {
    this.#thisTurn = 0;
    this.#advance();
  };

  #start({ ports, send }: Batch): void {
    let held = ports;
    const release = (): void => {
      this.#unconfirmed -= held;
      held = 0;
      this.#advance();
    };
    this.#unconfirmed += ports;
    const timer = this.context.after(PATIENCE_MS, release);
    void send().then(() => {
      void timer.dispose();
      release();
    });
  }
}
