import { setImmediate as nextTurn } from 'node:timers/promises';

/** In small rows read; about a millisecond's work. */
const BUDGET = 500;

/** SQLite answers at once, so a loop of awaited reads would otherwise never let the event loop turn. */
export class Pacer {
  #spent = 0;
  #turn: Promise<void> | undefined;

  get exhausted(): boolean {
    return this.#spent >= BUDGET;
  }

  spend(rows: number, characters = 0): void {
    this.#spent += rows + (characters >> 9);
  }

  rest(): Promise<void> {
    this.#turn ??= nextTurn().then(() => {
      this.#spent = 0;
      this.#turn = undefined;
    });
    return this.#turn;
  }
}
