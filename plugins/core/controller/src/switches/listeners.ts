import type { Consumer, Disposable, ListenerOptions } from '@caravan/sdk';
import { isBeyondApp } from '../errors.ts';

const MAX_WAITING = 1024;

/** Calls one listener with one event at a time, and keeps its failures and its slowness from the others. */
class Subscription<Args extends unknown[]> {
  /** A number stands for that many events that were dropped. */
  readonly #waiting: (Args | number)[] = [];
  #limit = MAX_WAITING;
  #busy = false;

  constructor(
    private readonly consumer: Consumer,
    private readonly listener: (...args: Args) => unknown,
    private readonly options: ListenerOptions,
  ) {}

  offer(event: Args): void {
    const waiting = this.#waiting;
    const last = waiting.at(-1);
    if (waiting.length < this.#limit) waiting.push(event);
    else if (typeof last === 'number') waiting[waiting.length - 1] = last + 1;
    else waiting.push(1);
    if (!this.#busy) this.#drain();
  }

  /** The first events get room of their own, or in a large network they would crowd out the news. */
  start(events: readonly Args[]): void {
    this.#limit += events.length;
    for (const event of events) this.#waiting.push(event);
    this.#drain();
  }

  end(): void {
    this.#waiting.length = 0;
  }

  readonly #drain = (): void => {
    this.#busy = true;
    for (let next = this.#waiting.shift(); next !== undefined; next = this.#waiting.shift()) {
      const event = next;
      try {
        const result = this.consumer.run(() => this.#call(event));
        if (result instanceof Promise) {
          result.catch(this.#report).then(this.#drain);
          return;
        }
      } catch (error) {
        this.#report(error);
      }
    }
    this.#limit = MAX_WAITING;
    this.#busy = false;
  };

  #call(event: Args | number): unknown {
    if (typeof event !== 'number') return this.listener(...event);
    if (this.options.onMissed) return this.options.onMissed(event);
    return this.consumer.log.warn({ missed: event }, 'A listener was too slow and missed switch events');
  }

  // Otherwise a switch could stop an app just by hanging up at the right moment.
  readonly #report = (error: unknown): void => {
    if (isBeyondApp(error)) this.consumer.log.warn({ err: error }, 'A listener failed because of a switch');
    else this.consumer.fault(error);
  };
}

/** The listeners for one kind of event. Each belongs to its consumer's scope. */
export class Listeners<Args extends unknown[]> {
  #subscriptions: readonly Subscription<Args>[] = [];

  get isEmpty(): boolean {
    return this.#subscriptions.length === 0;
  }

  add(
    consumer: Consumer,
    listener: (...args: Args) => unknown,
    options: ListenerOptions = {},
    firstEvents: readonly Args[] = [],
  ): Disposable {
    const subscription = new Subscription(consumer, listener, options);
    const registration = consumer.scope.defer(() => {
      this.#subscriptions = this.#subscriptions.filter((other) => other !== subscription);
      subscription.end();
    });
    this.#subscriptions = [...this.#subscriptions, subscription];
    subscription.start(firstEvents);
    return registration;
  }

  emit(...event: Args): void {
    for (const subscription of this.#subscriptions) {
      if (this.#subscriptions.includes(subscription)) subscription.offer(event);
    }
  }
}
