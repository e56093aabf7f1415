import { type ComponentContext, type Token, token } from '@caravan/sdk';
import { container, inject as injectByKey, Lifecycle, injectable as register, scoped } from 'tsyringe';

// biome-ignore lint/suspicious/noExplicitAny: only `any` lets a constructor with any parameters fit
export type Class<T = object> = new (...parameters: any[]) => T;

/** Injects the context of the activation that the object was made for. */
export const Context: Token<ComponentContext> = token('caravan.context');

/** Lets a private class have constructor parameters. Each injection makes a new object. */
export function injectable(): (target: Class) => void {
  return register();
}

/** Like `injectable`, but one object serves a whole activation. Its `dispose` method, if any, is called at the end. */
export function perActivation(): (target: Class) => void {
  return scoped(Lifecycle.ContainerScoped);
}

/** Fills a constructor parameter with a private class, `Context`, or a static reference of the component. */
export function inject(what: Class | Token): ParameterDecorator {
  return injectByKey(typeof what === 'function' ? what : what.id);
}

/** Makes the component's object, and its private classes, in a container that ends with the activation. */
export function construct(
  target: Class,
  context: ComponentContext,
  services: ReadonlyMap<string, unknown>,
): object {
  const own = container.createChildContainer();
  context.scope.defer(() => own.dispose());
  for (const [id, service] of [...services, [Context.id, context] as const])
    own.register(id, { useFactory: () => service });
  return own.resolve(target);
}
