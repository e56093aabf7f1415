import type { BoundService, ComponentContext, ComponentInstance, ReferenceChange } from '@caravan/sdk';
import { type Class, construct } from './injection.ts';
import type { Members } from './members.ts';

/** Drives an object of a decorated class as the kernel drives any component. */
export class DecoratedInstance implements ComponentInstance {
  #object: object | undefined;

  constructor(
    private readonly target: Class,
    private readonly members: Members,
    private readonly services: number,
    private readonly context: ComponentContext,
  ) {}

  /** The object is made only now, because its constructor may ask for the services. */
  async activate(references: Readonly<Record<string, readonly BoundService[]>>): Promise<unknown[]> {
    const injectable = new Map<string, unknown>();
    for (const [name, { spec }] of this.members.references) {
      if (spec.policy === 'static')
        injectable.set(spec.token.id, this.#valueOf(name, references[name] ?? []));
    }
    const object = construct(this.target, this.context, injectable);
    this.#object = object;
    for (const reference of this.members.references.keys()) {
      const bound = references[reference] ?? [];
      Reflect.set(object, reference, this.#valueOf(reference, bound));
      for (const each of bound) await this.change({ type: 'bind', reference, ...each, bound });
    }

    const { activate, deactivate, modified } = this.members.hooks;
    if (modified) this.context.onModified((config) => this.#invoke(modified, config));
    await this.#invoke(activate, this.context);
    this.context.onDeactivate((reason) => this.#invoke(deactivate, reason));
    return Array(this.services).fill(object);
  }

  async change({ type, reference, service, properties, bound }: ReferenceChange): Promise<void> {
    const object = this.#object;
    if (!object) return;
    const refresh = (): boolean => Reflect.set(object, reference, this.#valueOf(reference, bound));
    // The field has the service from before its bind method until after its unbind method.
    if (type !== 'unbind') refresh();
    try {
      await this.#invoke(this.members.references.get(reference)?.callbacks[type], service, properties);
    } finally {
      if (type === 'unbind') refresh();
    }
  }

  #valueOf(reference: string, bound: readonly BoundService[]): unknown {
    const services = bound.map(({ service }) => service);
    return this.members.references.get(reference)?.spec.cardinality.endsWith('n') ? services : services[0];
  }

  #invoke(method: string | undefined, ...args: unknown[]): unknown {
    return method && Reflect.apply(Reflect.get(this.#object as object, method), this.#object, args);
  }
}
