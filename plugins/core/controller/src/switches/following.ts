import type { Disposable, Dynamic } from '@caravan/sdk';
import type { Switch } from './switch.ts';

export interface Follower<Service> {
  /** `isCurrent` turns false once the service or the switch has gone. */
  follow(service: Service, target: Switch, isCurrent: () => boolean): Disposable;
  /** The service has gone, and no other has taken its place. */
  abandon(target: Switch): void;
}

/** Has an optional service follow every switch, as both come and go. What the service throws is logged. */
export class Following<Service> {
  readonly #links = new Map<Switch, { end?: Disposable }>();
  #service: Service | undefined;

  constructor(
    reference: Dynamic<Service>,
    private readonly follower: Follower<Service>,
  ) {
    reference.watch({
      bind: (service) => this.#use(service),
      unbind: (service) => service === this.#service && this.#use(undefined),
    });
  }

  add(target: Switch): void {
    const link: { end?: Disposable } = {};
    const service = this.#service;
    this.#links.set(target, link);
    if (service === undefined) return;
    void guarded(target, () => {
      link.end = this.follower.follow(service, target, () => this.#links.get(target) === link);
    });
  }

  remove(target: Switch): void {
    const link = this.#links.get(target);
    this.#links.delete(target);
    void guarded(target, () => link?.end?.dispose());
  }

  #use(service: Service | undefined): void {
    this.#service = service;
    for (const target of [...this.#links.keys()]) {
      this.remove(target);
      this.add(target);
      if (service === undefined) this.follower.abandon(target);
    }
  }
}

async function guarded({ connection }: Switch, call: () => unknown): Promise<void> {
  try {
    await call();
  } catch (err) {
    connection.log.error({ err }, 'A service that follows the switch failed');
  }
}
