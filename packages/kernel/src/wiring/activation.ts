import type { Health } from '../model/app.ts';
import type { ComponentInstance, ReferenceChange, StopReason } from '../model/descriptor.ts';
import { CaravanError } from '../model/errors.ts';
import type { ConfigValues } from '../model/setting.ts';
import { isThenable } from '../util/deadline.ts';
import { Context, type Provide } from './context.ts';
import type { Lifetime } from './lifetime.ts';
import { boundTo, type Link } from './links.ts';
import { attempt } from './owner.ts';
import type { Component } from './records.ts';

const NONE: readonly never[] = [];

/** One run of a component: its scope, its instance, and every call into its code. */
export class Activation {
  readonly scope: Lifetime;
  // Replaced at each change: most stay empty, and thousands of activations may be alive.
  modifiedListeners: readonly ((config: ConfigValues) => unknown)[] = NONE;
  deactivateListeners: readonly ((reason: StopReason) => unknown)[] = NONE;
  healthChecks: readonly (() => Health | Promise<Health>)[] = NONE;
  /** Only if it wants to hear of changes. */
  #instance: ComponentInstance | undefined;

  constructor(private readonly component: Component) {
    this.scope = component.container.resolve('scope');
  }

  /** Creates the instance, binds what its references hold, activates it, and gives its services. */
  async start(provide: Provide): Promise<readonly unknown[]> {
    const { owner, descriptor, id } = this.component;
    const instance = owner.run(() => descriptor.create(new Context(this.component, this, provide)));
    if (instance.change) {
      this.#instance = instance;
      await this.#tellFirstBinds();
    }
    const resolved = this.component.container.resolve('references');
    const result = owner.call('The activation', id, () => instance.activate(resolved));
    const services = isThenable(result) ? await result : result;
    const missing = this.component.declared.find((_, index) => services[index] == null);
    if (missing) {
      const message = `${id} provides ${missing.provision.token.id}, but its activation did not return that service.`;
      throw new CaravanError('failed', 'no-service', message);
    }
    return services;
  }

  /** Tells the instance of a change to a link. Before it exists there is nobody to tell. Never fails. */
  notify(type: ReferenceChange['type'], link: Link): Promise<unknown> | undefined {
    if (!this.#instance) return undefined;
    const { reference, instance: service, properties } = link;
    const change = { type, reference: reference.name, service, properties, bound: boundTo(reference) };
    return attempt(this.component.owner, this.component.id, 'A reference callback', () =>
      this.#instance?.change?.(change),
    );
  }

  async modify(): Promise<void> {
    const { owner, id, config } = this.component;
    for (const listener of this.modifiedListeners) {
      await owner.call('The configuration change', id, () => listener(config));
    }
  }

  /** Never rejects: an error is the app's fault, and the rest is still cleaned up. */
  async stop(reason: StopReason): Promise<void> {
    const { owner, id } = this.component;
    for (const listener of this.deactivateListeners.toReversed()) {
      const pending = attempt(owner, id, 'The deactivation', () => listener(reason));
      if (pending) await pending;
    }
    this.modifiedListeners = this.deactivateListeners = this.healthChecks = NONE;
    await this.scope.unwind();
  }

  async #tellFirstBinds(): Promise<void> {
    const { owner, references, id } = this.component;
    for (const reference of references) {
      const bound = boundTo(reference);
      for (const { service, properties } of bound) {
        const change = { type: 'bind', reference: reference.name, service, properties, bound } as const;
        const pending = owner.call('A reference callback', id, () => this.#instance?.change?.(change));
        if (isThenable(pending)) await pending;
      }
    }
  }
}
