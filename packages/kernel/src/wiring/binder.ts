import { CaravanError } from '../model/errors.ts';
import type { Activation } from './activation.ts';
import { obtain } from './instances.ts';
import { dependsOn, type Link, link, recycle, unlink } from './links.ts';
import type { Component, Reference, Service } from './records.ts';
import { accepts, type Registry } from './registry.ts';

export interface BinderHooks {
  /** Activates a delayed component for its first consumer. False if it cannot run now. */
  wake(component: Component): Promise<boolean>;
  /** Has the component looked at again later. */
  revisit(component: Component): void;
}

/** Decides which services a reference holds, and makes and breaks those links. */
export class Binder {
  constructor(
    private readonly registry: Registry,
    private readonly hooks: BinderHooks,
  ) {}

  /**
   * Binds what the reference should hold, then unbinds what it should not. If a mandatory one would be left
   * with nothing, it keeps what it has and the answer is false: its component must stop first.
   */
  async rebind(reference: Reference): Promise<boolean> {
    const held = reference.links.filter((each) => each.bound && accepts(reference, each.service));
    const wanted = await (reference.multiple
      ? this.#bindAll(reference, held)
      : this.#bindOne(reference, held[0]));
    if (reference.mandatory && !anchor(wanted)) return false;
    if (reference.links.length > wanted.length) {
      const keep = new Set(wanted);
      for (const each of reference.links.toReversed())
        if (each.bound && !keep.has(each)) await this.unbind(each);
    }
    return true;
  }

  /** The usual first binding, made without a promise: one plain service, whose provider runs. False if it is not that. */
  bindAtOnce(reference: Reference): boolean {
    if (reference.multiple || reference.component.delayed) return false;
    const service = this.registry.best(reference);
    if (!service || service.factory || (service.delayed && service.component.state !== 'active'))
      return false;
    obtain(link(reference, service, needsHardLink(reference)), reference.component.activation as Activation);
    return true;
  }

  /** Whether a static, greedy reference would hold something else if its component started now. */
  wantsRestart(reference: Reference): boolean {
    if (reference.dynamic || !reference.greedy) return false;
    const held = new Set(reference.links.map((each) => each.service));
    for (const candidate of this.registry.candidates(reference)) {
      if (held.has(candidate)) {
        if (!reference.multiple) return false;
      } else if (!dependsOn(candidate.component, reference.component)) return true;
    }
    return false;
  }

  /** Takes hold of a service for each mandatory reference of a delayed component, without using it. */
  reserve({ references }: Component): void {
    for (const reference of references) {
      const service = reference.mandatory && this.registry.best(reference);
      if (service) link(reference, service, true);
    }
  }

  dropReservations({ references, delayed }: Component): void {
    if (!delayed) return;
    for (const { links } of references) for (const each of links.filter(({ bound }) => !bound)) unlink(each);
  }

  /** Gives a promise only if there is something to wait for. */
  unbind(made: Link): Promise<unknown> | undefined {
    const { bound, release, reference, service } = made;
    unlink(made);
    if (service.delayed) this.hooks.revisit(service.component);
    const told = bound && reference.component.activation?.notify('unbind', made);
    return told ? told.then(release) : release?.();
  }

  async unbindAll({ references }: Component): Promise<void> {
    for (const { links } of references.toReversed()) {
      for (const each of links.toReversed()) {
        if (!each.bound) continue;
        const pending = this.unbind(each);
        if (pending) await pending;
        recycle(each);
      }
    }
  }

  async #bindOne(reference: Reference, current: Link | undefined): Promise<Link[]> {
    if (current && !reference.greedy) return [current];
    for (const candidate of this.registry.candidates(reference)) {
      if (candidate === current?.service) break;
      const made = await this.#bind(reference, candidate, needsHardLink(reference));
      if (made) return [made];
    }
    return current ? [current] : [];
  }

  async #bindAll(reference: Reference, held: Link[]): Promise<Link[]> {
    const linked = new Set(held.map((each) => each.service));
    for (const candidate of this.registry.candidates(reference)) {
      const made = !linked.has(candidate) && (await this.#bind(reference, candidate, !reference.dynamic));
      if (made) held.push(made);
    }
    return held;
  }

  async #bind(reference: Reference, service: Service, hard: boolean): Promise<Link | undefined> {
    const consumer = reference.component;
    const provider = service.component;
    const reserved = reference.links.some((each) => !each.bound && each.service === service);
    if (!service.available || (hard && !reserved && dependsOn(provider, consumer))) return undefined;

    // Linked before the provider wakes, so that it cannot take a hard link back to this consumer.
    const made = link(reference, service, hard);
    if (provider.state !== 'active' && !(await this.hooks.wake(provider))) {
      unlink(made);
      this.hooks.revisit(consumer);
      return undefined;
    }
    const activation = consumer.activation as Activation;
    try {
      obtain(made, activation);
    } catch (error) {
      await this.unbind(made);
      this.#blameFactory(error, consumer, service);
      return undefined;
    }
    if (consumer.state === 'active' && made.bound) await activation.notify('bind', made);
    return made;
  }

  /** A `CaravanError` is the provider's refusal of this consumer. Any other error is the provider's bug. */
  #blameFactory(error: unknown, consumer: Component, service: Service): void {
    const provider = service.component;
    if (error instanceof CaravanError || provider.owner.essential) {
      if (consumer.state === 'activating') throw error;
      consumer.owner.fault(error, consumer.id);
    } else {
      this.registry.withdraw(service);
      provider.owner.fault(error, provider.id);
    }
  }
}

function needsHardLink({ mandatory, dynamic }: Reference): boolean {
  return mandatory || !dynamic;
}

/** Makes sure that one of the links is hard: a service that only runs because of its consumer cannot carry it. */
function anchor(links: readonly Link[]): boolean {
  const found =
    links.find((each) => each.hard) ??
    links.find((each) => !dependsOn(each.service.component, each.reference.component));
  if (found) found.hard = true;
  return found !== undefined;
}
