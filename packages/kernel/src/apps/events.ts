import type { AppEvent, AppEventType } from '../contracts/apps.ts';
import type { Logger } from '../model/logger.ts';
import type { Disposable } from '../model/scope.ts';
import type { Consumer } from '../model/service.ts';
import { withDeadline } from '../util/deadline.ts';
import type { Entry } from './entry.ts';

interface Subscription {
  readonly consumer: Consumer;
  readonly listener: (event: AppEvent) => unknown;
}

export class AppEvents {
  readonly #subscriptions = new Set<Subscription>();

  constructor(
    private readonly log: Logger,
    private readonly deadlineMs: number,
  ) {}

  subscribe(consumer: Consumer, listener: Subscription['listener']): Disposable {
    const subscription = { consumer, listener };
    this.#subscriptions.add(subscription);
    return consumer.scope.defer(() => this.#subscriptions.delete(subscription));
  }

  /** Waits for every listener. One that throws or hangs is at fault itself, and the operation goes on. */
  async emit(
    type: AppEventType,
    entry: Entry,
    extras: Pick<AppEvent, 'failure' | 'purge'> = {},
  ): Promise<void> {
    const event: AppEvent = { type, app: entry.info, ...extras };
    const { id, version } = event.app;
    const { failure } = extras;
    if (failure)
      this.log.error(
        { app: id, ...failure, time: undefined, message: undefined },
        `${id} ${type}: ${failure.message}`,
      );
    else if (!type.endsWith('ING')) this.log.info({ app: id }, `${id} ${version} ${type}`);

    await Promise.all(
      [...this.#subscriptions].map(async ({ consumer, listener }) => {
        try {
          const result = consumer.run(() => listener(event));
          await withDeadline(result, this.deadlineMs, `The app event listener of ${consumer.id}`);
        } catch (error) {
          consumer.fault(error);
        }
      }),
    );
  }
}
