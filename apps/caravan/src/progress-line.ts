import { type OutputOptions, printable } from './output.ts';

const REDRAW_MS = 200;

/** Shows progress on standard error: one line that is redrawn on a terminal, and a line a step elsewhere. */
export class ProgressLine {
  #step = '';
  #shownAt = 0;

  constructor(private readonly options: OutputOptions) {}

  show(step: string, done?: number, total?: number): void {
    const { stderr } = process;
    const redrawDue = stderr.isTTY && Date.now() - this.#shownAt >= REDRAW_MS;
    if (this.options.json || (step === this.#step && !redrawDue)) return;
    this.#step = step;
    this.#shownAt = Date.now();
    const amount = [done, total].flatMap((count) => count?.toLocaleString('en') ?? []).join(' of ');
    stderr.write(
      stderr.isTTY ? `\r\x1b[K${printable(step)}${amount && `: ${amount}`}` : `${printable(step)}\n`,
    );
  }

  /** Clears the line once the work has ended. */
  async during<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } finally {
      if (process.stderr.isTTY && this.#step) process.stderr.write('\r\x1b[K');
    }
  }
}
