import type { BoundService, ReferenceChange } from './descriptor.ts';
import type { Dynamic, Watcher } from './reference.ts';

/** The function style's handle on a dynamic reference. */
export class LiveReference implements Dynamic<unknown> {
  current: unknown;
  all: readonly unknown[] = [];
  #bound: readonly BoundService[] = [];
  readonly #watchers: Watcher<unknown>[] = [];

  /** @param track takes the results of the `bind` calls that `watch` makes itself */
  constructor(
    bound: readonly BoundService[],
    private readonly track: (result: unknown) => void,
  ) {
    this.#hold(bound);
  }

  watch(watcher: Watcher<unknown>): void {
    this.#watchers.push(watcher);
    for (const { service, properties } of this.#bound) this.track(watcher.bind?.(service, properties));
  }

  async apply({ type, service, properties, bound }: ReferenceChange): Promise<void> {
    // The service stays readable until its unbind callbacks are done, and never after.
    if (type !== 'unbind') this.#hold(bound);
    try {
      for (const watcher of [...this.#watchers]) await watcher[type]?.(service, properties);
    } finally {
      if (type === 'unbind') this.#hold(bound);
    }
  }

  #hold(bound: readonly BoundService[]): void {
    this.#bound = bound;
    this.all = bound.map(({ service }) => service);
    this.current = this.all[0];
  }
}
