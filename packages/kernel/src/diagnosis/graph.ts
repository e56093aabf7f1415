import type { ComponentNode } from '../contracts/wiring.ts';
import type { Component, Service } from '../wiring/records.ts';

/** Its services; or, while it has none, those that it would have. */
export function offersOf({ services, declared }: Component): readonly Service[] {
  return services.length > 0 ? services : declared;
}

export function describeComponent(component: Component): ComponentNode {
  const { id, owner, bundle, state, references } = component;
  return {
    id,
    app: owner.handle.id,
    bundle,
    state,
    provides: offersOf(component).map(({ provision: { token }, ranking, properties, available }) => ({
      service: token.id,
      version: token.version,
      ranking,
      properties,
      available,
    })),
    references: references.map(({ name, spec, range, links }) => ({
      name,
      service: spec.token.id,
      cardinality: spec.cardinality,
      policy: spec.policy,
      greedy: spec.greedy ?? false,
      version: range,
      ...(spec.target !== undefined && { target: spec.target }),
      boundTo: links.flatMap(({ bound, service }) => (bound ? service.component.id : [])),
    })),
  };
}
