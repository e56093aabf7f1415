import satisfies from 'semver/functions/satisfies.js';
import type { ServiceProperties } from '../model/service.ts';
import type { Token } from '../model/token.ts';
import { byPreference, type Component, type Reference, type Service } from './records.ts';

export type Mismatch = 'private-service' | 'version-range' | 'filter';

/** Why a reference would not take what a component offers; undefined if it would. */
export function mismatch(
  reference: Reference,
  provider: Component,
  token: Token,
  properties: ServiceProperties,
): Mismatch | undefined {
  const { spec, range, filter, component } = reference;
  if (provider.owner.scoped && provider.owner !== component.owner) return 'private-service';
  const sameContract = spec.version === undefined && spec.token.version === token.version;
  if (!sameContract && !satisfies(token.version, range)) return 'version-range';
  return filter && !filter(properties) ? 'filter' : undefined;
}

/** Whether the reference may hold the service now. */
export function accepts(reference: Reference, service: Service): boolean {
  const { available, component, provision, properties } = service;
  return (
    available &&
    component !== reference.component &&
    !mismatch(reference, component, provision.token, properties)
  );
}

const NONE: readonly never[] = [];

/** Which services are available and which references want them, by token id. */
export class Registry {
  /** The app that last offered each service, for explaining a service that has gone. */
  readonly lastProvider = new Map<string, string>();
  readonly #services = new Map<string, Service[]>();
  readonly #wanted = new Map<string, Set<Reference>>();

  /** @param changed told of each component that should look at its references again */
  constructor(private readonly changed: (component: Component) => void) {}

  watch({ references }: Component): void {
    for (const reference of references) {
      const { id } = reference.spec.token;
      this.#wanted.set(id, (this.#wanted.get(id) ?? new Set()).add(reference));
    }
  }

  forget({ references }: Component): void {
    for (const reference of references) {
      const { id } = reference.spec.token;
      const others = this.#wanted.get(id);
      if (others?.delete(reference) && others.size === 0) this.#wanted.delete(id);
    }
  }

  publish(service: Service): void {
    const { id } = service.provision.token;
    const peers = this.#services.get(id) ?? [];
    peers.splice(peers.findLastIndex((peer) => byPreference(peer, service) < 0) + 1, 0, service);
    this.#services.set(id, peers);
    this.lastProvider.set(id, service.component.owner.handle.id);
    service.available = true;
    for (const reference of this.#wanted.get(id) ?? NONE) {
      if (accepts(reference, service)) this.changed(reference.component);
    }
  }

  withdraw(service: Service): void {
    if (!service.available) return;
    service.available = false;
    const { id } = service.provision.token;
    const peers = this.#services.get(id) ?? [];
    peers.splice(peers.lastIndexOf(service), 1);
    if (peers.length === 0) this.#services.delete(id);
  }

  /** Best first. */
  candidates(reference: Reference): Service[] {
    return (this.#services.get(reference.spec.token.id) ?? NONE).filter((service) =>
      accepts(reference, service),
    );
  }

  best(reference: Reference): Service | undefined {
    return this.#services.get(reference.spec.token.id)?.find((service) => accepts(reference, service));
  }

  satisfies({ references }: Component): boolean {
    return references.every((reference) => !reference.mandatory || this.best(reference));
  }
}
