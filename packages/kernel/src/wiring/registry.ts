import satisfies from 'semver/functions/satisfies.js';
import type { Token } from '../model/token.ts';
import { byPreference, type Component, type Reference, type Service, Slot } from './records.ts';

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

/** Follows the slot's services from the best one for as long as they pass the test. */
function lastWhile({ best }: Slot, passes: (service: Service) => boolean): Service | undefined {
  let last: Service | undefined;
  for (let each = best; each && passes(each); each = each.nextBest) last = each;
  return last;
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
      reference.slot.add(reference);
    }
  }

  forget({ references }: Component): void {
    for (const reference of references) reference.slot?.delete(reference);
  }

  publish(service: Service): void {
    service.slot ??= this.#slotOf(service.provision.token);
    const { slot } = service;
    const better = lastWhile(slot, (each) => byPreference(each, service) < 0);
    service.nextBest = better ? better.nextBest : slot.best;
    if (better) better.nextBest = service;
    else slot.best = service;
    slot.lastProvider = service.component.owner.handle.id;
    service.available = true;
    for (let reference = slot.newest; reference; reference = reference.older) {
      if (!reference.component.queued && accepts(reference, service)) this.changed(reference.component);
    }
  }

  withdraw(service: Service): void {
    if (!service.available || !service.slot) return;
    service.available = false;
    const better = lastWhile(service.slot, (each) => each !== service);
    if (better) better.nextBest = service.nextBest;
    else service.slot.best = service.nextBest;
    service.nextBest = undefined;
  }

  /** Best first. */
  candidates(reference: Reference): Service[] {
    const found: Service[] = [];
    for (let service = reference.slot?.best; service; service = service.nextBest)
      if (accepts(reference, service)) found.push(service);
    return found;
  }

  best(reference: Reference): Service | undefined {
    let service = reference.slot?.best;
    while (service && !accepts(reference, service)) service = service.nextBest;
    return service;
  }

  satisfies({ references }: Component): boolean {
    return references.every((reference) => !reference.mandatory || this.best(reference));
  }

  #slotOf({ id }: Token): Slot {
    let slot = this.#slots.get(id);
    if (!slot) {
      slot = new Slot();
      this.#slots.set(id, slot);
    }
    return slot;
  }
}
