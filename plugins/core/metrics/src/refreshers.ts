import type { ComponentContext, Consumer, Disposable } from '@caravan/sdk';

const WAIT_MS = 1000;

interface Refresher {
  readonly consumer: Consumer;
  readonly refresh: () => unknown;
  running?: Promise<void>;
  /** Set while a run that has been waited for in vain goes on. */
  overdue?: boolean;
}

/** The `onCollect` callbacks. A slow one delays one collection by a second, and never runs twice at once. */
export class Refreshers {
  readonly #all = new Set<Refresher>();

  constructor(private readonly context: Pick<ComponentContext, 'after' | 'scope'>) {}

  add(consumer: Consumer, refresh: () => unknown): Disposable {
    const refresher = { consumer, refresh };
    const registration = consumer.scope.defer(() => this.#all.delete(refresher));
    this.#all.add(refresher);
    return registration;
  }

  async run(): Promise<void> {
    if (this.context.scope.disposed) return;
    const due = [...this.#all].filter(({ overdue }) => !overdue);
    let timer: Disposable | undefined;
    const late = new Promise<void>((resolve) => {
      timer = this.context.after(WAIT_MS, resolve);
    });
    await Promise.race([late, Promise.all(due.map((each) => this.#start(each)))]);
    timer?.dispose();
    for (const each of due) each.overdue = each.running !== undefined;
  }

  #start(refresher: Refresher): Promise<void> {
    const { consumer, refresh } = refresher;
    const call = async (): Promise<void> => {
      try {
        await consumer.run(refresh);
      } catch (error) {
        if (this.#all.has(refresher)) consumer.fault(error);
      }
    };
    refresher.running ??= call().finally(() => {
      refresher.running = undefined;
      refresher.overdue = false;
    });
    return refresher.running;
  }
}
