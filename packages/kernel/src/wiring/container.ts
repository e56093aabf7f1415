import { type AwilixContainer, asFunction, asValue, createContainer } from 'awilix';
import type { BoundService } from '../model/descriptor.ts';
import type { Clock } from '../options.ts';
import { Lifetime } from './lifetime.ts';
import { boundTo } from './links.ts';
import type { AppCradle } from './owner.ts';
import type { Component } from './records.ts';

/** A component's awilix scope, which lies inside its app's. */
export interface ComponentCradle extends AppCradle {
  readonly component: Component;
  /** The disposers of one activation; each gets its own. */
  readonly scope: Lifetime;
  /** What each reference holds now, by name. */
  readonly references: Record<string, BoundService[]>;
}

/** The root of all scopes. What is registered here is resolved in the scope of each component. */
export function createRootContainer(clock: Clock): AwilixContainer<AppCradle> {
  return createContainer<AppCradle>().register({
    clock: asValue(clock),
    scope: asFunction(({ component }: ComponentCradle) => new Lifetime(component.owner, component.id)),
    references: asFunction(({ component }: ComponentCradle) => {
      const held: ComponentCradle['references'] = {};
      for (const reference of component.references) held[reference.name] = boundTo(reference);
      return held;
    }),
  });
}
