import { CaravanError, type Consumer, type Disposable } from '@caravan/kernel/model';

interface Entry<Event> {
  readonly consumer: Consumer;
  readonly listener: (event: Event) => unknown;
}

/**
 * The listeners of a service. Each goes with its consumer, and what it throws is that consumer's fault, unless
 * a switch caused it. All hear events in one order, also when a listener causes the next event.
 */
export class EventListeners<Event> {
  readonly #entries = new Set<Entry<Event>>();
  readonly #queue: Event[] = [];

  add(consumer: Consumer, listener: (event: Event) => unknown): Disposable {
    const entry = { consumer, listener };
    const registration = consumer.scope.defer(() => this.#entries.delete(entry));
    this.#entries.add(entry);
    return registration;
  }

  emit(events: readonly Event[]): void {
    const delivering = this.#queue.length > 0;
    for (const event of events) this.#queue.push(event);
    if (delivering) return;
    for (const event of this.#queue) for (const entry of this.#entries) deliver(entry, event);
    this.#queue.length = 0;
  }
}

function deliver<Event>({ consumer, listener }: Entry<Event>, event: Event): void {
  try {
    const result = consumer.run(() => listener(event));
    if (result instanceof Promise) result.catch((error) => blame(consumer, error));
  } catch (error) {
    blame(consumer, error);
  }
}

function blame(consumer: Consumer, err: unknown): void {
  if (err instanceof CaravanError && err.code.startsWith('switch-')) {
    consumer.log.warn({ err }, 'A listener failed because of a switch');
  } else consumer.fault(err);
}
