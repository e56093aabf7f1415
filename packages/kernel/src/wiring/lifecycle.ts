import type { StopReason } from '../model/descriptor.ts';
import { CaravanError } from '../model/errors.ts';
import type { Provision } from '../model/service.ts';
import { Activation } from './activation.ts';
import type { Agenda } from './agenda.ts';
import { Binder } from './binder.ts';
import type { Provide } from './context.ts';
import { isLinked, type Link } from './links.ts';
import type { Component, Reference, Service } from './records.ts';
import { accepts, type Registry } from './registry.ts';

/** Starts of one component, within one change, beyond which it is taken to be going round in circles. */
const MAX_STARTS = 1000;

/** A component that stops once its consumers have let go. */
interface Stopping {
  readonly component: Component;
  readonly reason: StopReason;
  /** Those to its services that are still to be severed, the next one last. */
  readonly links: Link[];
}

/**
 * The component state machine. Only the engine calls it, one step at a time.
 *
 *   waiting -> (ready, if delayed) -> activating -> active -> deactivating -> waiting
 *                                         '-> failed
 */
export class Lifecycle {
  readonly #binder: Binder;

  constructor(
    private readonly registry: Registry,
    private readonly agenda: Agenda,
    private readonly provide: Provide,
    private readonly retryLater: (component: Component) => void,
  ) {
    this.#binder = new Binder(registry, {
      wake: async (component) =>
        component.state === 'ready' && !component.retired && this.#activate(component),
      revisit: (component) => agenda.add(component),
    });
  }

  /** Brings one component in line with the services that are there now. */
  review(component: Component): Promise<unknown> | undefined {
    const { state, delayed, references, retired } = component;
    if (retired) return undefined;
    if (state === 'active')
      return references.some(mayChange) || delayed ? this.#reviewActive(component) : undefined;
    if (state === 'ready' && references.some(({ links }) => links.some(isStale))) {
      return this.stop(component, 'reference-changed');
    }
    if (state !== 'waiting' || !this.registry.satisfies(component)) return undefined;
    if (this.agenda.countStart(component) > MAX_STARTS) this.fail(component, restless(component));
    else if (delayed) this.#offer(component);
    else return this.#activate(component);
    return undefined;
  }

  /** Withdraws its services, lets every consumer go or move on, and only then deactivates it. */
  async stop(component: Component, reason: StopReason): Promise<void> {
    // A stack of its own, since a chain of consumers can be thousands deep.
    const stack: Stopping[] = [];
    this.#beginStop(component, reason, stack);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const link = top.links.pop();
      if (link) {
        const mustStop = this.#sever(link);
        const consumer = link.reference.component;
        if (typeof mustStop === 'boolean' ? mustStop : await mustStop)
          this.#beginStop(consumer, reasonToLeave(consumer), stack);
        continue;
      }
      stack.pop();
      await this.#tearDown(top.component, top.reason);
      this.#binder.dropReservations(top.component);
      top.component.clearServices();
      top.component.state = 'waiting';
      this.agenda.addStopped(top.component, !this.registry.satisfies(top.component));
    }
  }

  /** Takes the service from each consumer that may no longer hold it, newest first. */
  async release(service: Service): Promise<void> {
    for (const link of service.links.newestFirst()) {
      const consumer = link.reference.component;
      if (await this.#sever(link)) await this.stop(consumer, reasonToLeave(consumer));
    }
  }

  /** Applies a new ranking or new properties. */
  async update(service: Service, provision: Provision = service.provision): Promise<void> {
    const { available } = service;
    this.registry.withdraw(service);
    service.provision = provision;
    service.properties = service.component.propertiesFor(provision);
    if (!available) return;
    this.registry.publish(service);
    await this.release(service);
    for (const link of service.links.oldestFirst()) {
      if (!link.bound) continue;
      link.properties = service.properties;
      await link.reference.component.activation?.notify('updated', link);
    }
  }

  fail(component: Component, error: unknown): void {
    for (const service of component.services) {
      this.registry.withdraw(service);
      // Only reservations can be left, and their holders find that out for themselves.
      for (const { reference } of service.links.oldestFirst()) this.agenda.add(reference.component);
    }
    this.#binder.dropReservations(component);
    component.clearServices();
    component.state = 'failed';
    component.error = error;
    if (component.onTrial) return;
    if (isPassing(error) || component.owner.essential) this.retryLater(component);
    if (!isPassing(error)) component.owner.fault(error, component.id);
  }

  async #reviewActive(component: Component): Promise<void> {
    if (component.delayed && !inUse(component)) return this.stop(component, 'unused');
    if (component.references.some((reference) => this.#binder.wantsRestart(reference))) {
      return this.stop(component, 'reference-changed');
    }
    for (const reference of component.references) {
      if (reference.dynamic && !(await this.#binder.rebind(reference))) {
        return this.stop(component, 'reference-changed');
      }
    }
  }

  #beginStop(component: Component, reason: StopReason, stack: Stopping[]): void {
    if (component.state !== 'active' && component.state !== 'ready') return;
    component.state = 'deactivating';
    let links: Link[] = [];
    for (const service of component.services) {
      this.registry.withdraw(service);
      links = links.concat(service.links.oldestFirst());
    }
    stack.push({ component, reason, links });
  }

  /** Has the consumer let go of a link that is stale. True if it can do that only by stopping. */
  #sever(link: Link): boolean | Promise<boolean> {
    const { reference } = link;
    if (!isLinked(link) || !isStale(link)) return false;
    // The consumer is waiting for this provider to stop: a cycle, which is broken at this soft link.
    if (reference.component.state === 'deactivating')
      return this.#binder.unbind(link)?.then(() => false) ?? false;
    return !link.bound || !reference.dynamic || this.#moveOn(link);
  }

  async #moveOn(link: Link): Promise<boolean> {
    if (await this.#binder.rebind(link.reference)) return false;
    // If this link is soft, the hard one is stale too. The consumer stops when that one's turn comes.
    if (link.hard) return true;
    await this.#binder.unbind(link);
    return false;
  }

  /** Publishes a delayed component's services without running it. */
  #offer(component: Component): void {
    this.#binder.reserve(component);
    component.services = component.declared;
    component.state = 'ready';
    for (const service of component.services) this.registry.publish(service);
  }

  async #activate(component: Component): Promise<boolean> {
    const before = component.state;
    const { declared } = component;
    const activation = new Activation(component);
    component.state = 'activating';
    component.activation = activation;
    component.services = declared;
    // Unwinds the call stack: delayed components wake each other to any depth.
    if (before === 'ready') await undefined;
    try {
      for (const reference of component.references) {
        if (this.#binder.bindAtOnce(reference) || (await this.#binder.rebind(reference))) continue;
        // A delayed provider could not start after all.
        await this.#tearDown(component, 'reference-changed');
        component.state = before;
        if (before === 'waiting') component.clearServices();
        return false;
      }
      const sources = await activation.start(this.provide);
      for (const [index, service] of declared.entries()) service.supply(sources[index]);
    } catch (error) {
      await this.#tearDown(component, 'failed');
      this.fail(component, error);
      return false;
    }
    this.#binder.dropReservations(component);
    component.state = 'active';
    for (const service of component.services) if (!service.available) this.registry.publish(service);
    return true;
  }

  async #tearDown(component: Component, reason: StopReason): Promise<void> {
    await component.activation?.stop(reason);
    await this.#binder.unbindAll(component);
    component.activation = undefined;
  }
}

/** Something that the component uses is out of order for now, such as a database. That is not its fault. */
function isPassing(error: unknown): boolean {
  return error instanceof CaravanError && error.kind === 'unavailable';
}

function reasonToLeave({ retired }: Component): StopReason {
  return retired ? 'app-stopping' : 'reference-changed';
}

function mayChange({ dynamic, greedy }: Reference): boolean {
  return dynamic || greedy;
}

function restless({ id }: Component): CaravanError {
  const message = `${id} was restarted ${MAX_STARTS} times in one change. Make its greedy references dynamic.`;
  return new CaravanError('failed', 'restart-loop', message);
}

function isStale({ reference, service }: Link): boolean {
  return !accepts(reference, service);
}

function inUse({ services }: Component): boolean {
  for (const { links } of services)
    for (let link = links.newest; link; link = link.older) if (link.bound) return true;
  return false;
}
