/** Runs tasks one at a time, in the order given. A failure reaches only its own caller. */
export class Serial {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#last.then(task);
    // Neither the value nor the error is kept: either could pin an old revision's code.
    this.#last = result.then(ignore, ignore);
    return result;
  }
}

function ignore(): void {}
