import { Readable } from 'node:stream';
import { type Backlog, CONTROL_TOPIC } from './backlog.ts';

/** One client's stream: a position in the backlog, which moves as fast as the client reads. */
export class Subscription extends Readable {
  #position: number;
  #hungry = false;
  #finished = false;
  readonly #wake = (): void => this.#pump();

  constructor(
    private readonly backlog: Backlog,
    private readonly topics: ReadonlySet<string> | undefined,
    lastEventId: string | undefined,
  ) {
    super({ highWaterMark: 64 * 1024 });
    const resumed = lastEventId === undefined ? backlog.latest : backlog.positionOf(lastEventId);
    this.#position = resumed ?? backlog.latest;
    this.#control('OPEN');
    if (resumed === undefined) this.#control('RESET');
    backlog.readers.add(this.#wake);
  }

  /** Keeps proxies from closing a quiet stream, and moves the client's id past events of other topics. */
  heartbeat(): void {
    if (this.#hungry && !this.#finished) this.#control('ALIVE');
  }

  /** Ends the stream in good order. A second call cuts off a client that has not read that far. */
  finish(): void {
    if (this.#finished) {
      this.destroy();
      return;
    }
    this.#finished = true;
    this.#control('UNAUTHENTICATED');
    this.push(null);
  }

  override _read(): void {
    this.#hungry = true;
    this.#pump();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.backlog.readers.delete(this.#wake);
    done(error);
  }

  #pump(): void {
    while (this.#hungry && !this.#finished && this.#position < this.backlog.latest) {
      const frame = this.backlog.at(++this.#position);
      if (!frame) {
        this.#position = this.backlog.latest;
        this.#control('RESET');
      } else if (this.topics?.has(frame.topic) ?? true) this.#send(frame.text);
    }
  }

  #control(type: string): void {
    this.#send(this.backlog.format(this.#position, CONTROL_TOPIC, JSON.stringify({ type })));
  }

  #send(text: string): void {
    if (!this.push(text)) this.#hungry = false;
  }
}
