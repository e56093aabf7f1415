import { PassThrough, type Readable } from 'node:stream';

/** A member that is this far behind is cut off. It then listens again, and gets a new greeting. */
const MAX_BACKLOG_BYTES = 64 << 20;
/** Lets a listener tell a quiet channel from a dead connection. */
export const HEARTBEAT_MS = 2000;

const lineOf = (message: unknown): string => `${JSON.stringify(message)}\n`;

/** The members that listen to one channel. Each gets a line of JSON for a message. */
export class Audience {
  readonly #streams = new Set<PassThrough>();
  #unsent = '';

  get isEmpty(): boolean {
    return this.#streams.size === 0;
  }

  admit(greeting: Iterable<unknown>, signal: AbortSignal): Readable {
    // What is waiting is older than the greeting.
    this.#flush();
    const stream = new PassThrough();
    stream.write(`\n${Array.from(greeting, lineOf).join('')}`);
    this.#streams.add(stream);
    stream.on('close', () => this.#streams.delete(stream));
    signal.addEventListener('abort', () => {
      if (this.#streams.delete(stream)) stream.end();
    });
    return stream;
  }

  send(message: unknown): void {
    if (!this.isEmpty) this.#add(lineOf(message));
  }

  beat(): void {
    this.#add('\n');
  }

  dismiss(): void {
    this.#flush();
    for (const stream of this.#streams) stream.end();
    this.#streams.clear();
  }

  #add(text: string): void {
    if (this.#unsent === '') queueMicrotask(() => this.#flush());
    this.#unsent += text;
  }

  #flush(): void {
    const text = this.#unsent;
    this.#unsent = '';
    if (text === '') return;
    for (const stream of this.#streams) {
      if (stream.writableLength > MAX_BACKLOG_BYTES) stream.destroy();
      else stream.write(text);
    }
  }
}
