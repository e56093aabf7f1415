import satisfies from 'semver/functions/satisfies.js';
import type { Token } from '../model/token.ts';
import { Chain } from '../util/chain.ts';
import { byPreference, type Component, type Reference, remove, type Service, type Slot } from './records.ts';

export type Mismatch = 'private-service' | 'version-range' | 'filter';

/** Why a reference would not take what a component offers; undefined if it would. */
export function mismatch(reference: Reference, service: Service): Mismatch | undefined {
  const { version, privateTo } = service;
  const { ownVersion, range, filter } = reference;
  if (privateTo && privateTo !== reference.component.owner) return 'private-service';
  if (version !== ownVersion && !satisfies(version, range)) return 'version-range';
  return filter && !filter(service.properties) ? 'filter' : undefined;
}

/** Whether the reference may hold the service now. */
export function accepts(reference: Reference, service: Service): boolean {
  return service.available && service.component !== reference.component && !mismatch(reference, service);
}

/** Which services are available and which references want them, by token id. */
export class Registry {
  readonly #slots = new Map<string, Slot>();

  /** @param changed told of each component that should look at its references again */
  constructor(private readonly changed: (component: Component) => void) {}

  /** The app that last offered the service, for explaining one that has gone. */
  lastProvider(id: string): string | undefined {
    return this.#slots.get(id)?.lastProvider;
  }

  watch({ references }: Component): void {
    for (const reference of references) {
      reference.slot = this.#slotOf(reference.spec.token);
      reference.slot.wanted.add(reference);
    }
  }

  forget({ references }: Component): void {
    for (const reference of references) reference.slot?.wanted.delete(reference);
  }

  publish(service: Service): void {
    service.slot ??= this.#slotOf(service.provision.token);
    const { services, wanted } = service.slot;
    services.push(service);
    if (services.length > 1) services.sort(byPreference);
    service.slot.lastProvider = service.component.owner.handle.id;
    service.available = true;
    for (const reference of wanted.oldestFirst()) {
      if (!reference.component.queued && accepts(reference, service)) this.changed(reference.component);
    }
  }

  withdraw(service: Service): void {
    if (!service.available || !service.slot) return;
    service.available = false;
    remove(service.slot.services, service);
  }

  /** Best first. */
  candidates(reference: Reference): Service[] {
    return reference.slot?.services.filter((service) => accepts(reference, service)) ?? [];
  }

  best(reference: Reference): Service | undefined {
    return reference.slot?.services.find((service) => accepts(reference, service));
  }

  satisfies({ references }: Component): boolean {
    return references.every((reference) => !reference.mandatory || this.best(reference));
  }

  #slotOf({ id }: Token): Slot {
    let slot = this.#slots.get(id);
    if (!slot) {
      slot = { services: [], wanted: new Chain(), lastProvider: undefined };
      this.#slots.set(id, slot);
    }
    return slot;
  }
}
