import { type AwilixContainer, asFunction, asValue } from 'awilix';
import type { Health } from '../model/app.ts';
import type { BoundService, ComponentInstance, ReferenceChange, StopReason } from '../model/descriptor.ts';
import { CaravanError } from '../model/errors.ts';
import type { Logger } from '../model/logger.ts';
import type { ConfigValues } from '../model/setting.ts';
import type { Clock } from '../options.ts';
import { Context, type Provide } from './context.ts';
import { Lifetime } from './lifetime.ts';
import type { AppCradle } from './owner.ts';
import { boundTo, type Component, type Link } from './records.ts';

interface ComponentCradle extends AppCradle {
  readonly component: Component;
  readonly scope: Lifetime;
  readonly references: Record<string, BoundService[]>;
}

/** Registered once for all apps, and resolved in the scope of each activation. */
export const activationResolvers = {
  scope: asFunction(({ component }: ComponentCradle) => new Lifetime(component.owner, component.id))
    .scoped()
    .disposer((scope) => scope.unwind()),
  references: asFunction(({ component }: ComponentCradle) =>
    Object.fromEntries(component.references.map((reference) => [reference.name, boundTo(reference)])),
  ).scoped(),
};

/** One run of a component: its awilix scope, its instance, and every call into its code. */
export class Activation {
  readonly scope: Lifetime;
  readonly clock: Clock;
  readonly modifiedListeners: ((config: ConfigValues) => unknown)[] = [];
  readonly deactivateListeners: ((reason: StopReason) => unknown)[] = [];
  readonly healthChecks: (() => Health | Promise<Health>)[] = [];
  readonly #container: AwilixContainer<ComponentCradle>;
  #instance: ComponentInstance | undefined;
  #log: Logger | undefined;

  constructor(private readonly component: Component) {
    this.#container = component.owner.container.createScope<ComponentCradle>();
    this.#container.register('component', asValue(component));
    this.scope = this.#container.resolve('scope');
    this.clock = this.#container.resolve('clock');
  }

  get log(): Logger {
    const { owner, id } = this.component;
    this.#log ??= owner.container.resolve('appLog').child({ component: id });
    return this.#log;
  }

  /** Creates the instance, binds what its references hold, activates it, and gives its services. */
  async start(provide: Provide): Promise<readonly unknown[]> {
    const { owner, descriptor, references, id } = this.component;
    const instance = owner.run(() => descriptor.create(new Context(this.component, this, provide)));
    this.#instance = instance;
    for (const reference of references) {
      const bound = boundTo(reference);
      for (const each of bound) {
        const pending = this.#deliver({ type: 'bind', reference: reference.name, ...each, bound });
        if (pending) await pending;
      }
    }
    const resolved = this.#container.resolve('references');
    const services = await owner.call(`The activation of ${id}`, () => instance.activate(resolved));
    // It would otherwise keep a dynamic reference's first service alive after that has gone.
    this.#container.cache.delete('references');
    const missing = descriptor.provides.find((_, index) => services[index] == null);
    if (missing) {
      const message = `${id} provides ${missing.token.id}, but its activation did not return that service.`;
      throw new CaravanError('failed', 'no-service', message);
    }
    return services;
  }

  /** Tells the instance of a change to a link. Before it exists there is nobody to tell. */
  async notify(type: ReferenceChange['type'], { reference }: Link, service: BoundService): Promise<void> {
    if (!this.#instance) return;
    try {
      await this.#deliver({ type, reference: reference.name, ...service, bound: boundTo(reference) });
    } catch (error) {
      this.component.owner.fault(error, this.component.id);
    }
  }

  async modify(): Promise<void> {
    const { owner, id, config } = this.component;
    for (const listener of [...this.modifiedListeners]) {
      await owner.call(`The configuration change of ${id}`, () => listener(config));
    }
  }

  /** Never rejects: an error is the app's fault, and the rest is still cleaned up. */
  async stop(reason: StopReason): Promise<void> {
    const { owner, id } = this.component;
    for (const listener of this.deactivateListeners.toReversed()) {
      try {
        await owner.call(`The deactivation of ${id}`, () => listener(reason));
      } catch (error) {
        owner.fault(error, id);
      }
    }
    await this.#container.dispose();
  }

  #deliver(change: ReferenceChange): unknown {
    const { owner, id } = this.component;
    return owner.call(`A reference callback of ${id}`, () => this.#instance?.change(change));
  }
}
