import type { BoundService } from '../model/descriptor.ts';
import type { ServiceProperties } from '../model/service.ts';
import type { Chained } from '../util/chain.ts';
import { byPreference, type Component, type Reference, type Service } from './records.ts';

/**
 * A reference's hold on a service. Until it is `bound` it is a reservation: a delayed component's promise that it
 * could activate.
 *
 * A hard link is one that its consumer cannot outlive: every static link, and one link of each mandatory
 * dynamic reference. Hard links never form a cycle, which is why consumers can always stop first.
 */
export interface Link extends Chained<Link> {
  readonly reference: Reference;
  service: Service;
  hard: boolean;
  bound: boolean;
  /** What the consumer was given, and the properties that it was last told of. */
  instance: unknown;
  properties: ServiceProperties;
  release: (() => Promise<void>) | undefined;
}

/** A link to nothing, so that it keeps no app's code alive. */
export type SpareLink = Omit<Link, 'service' | 'properties'> & Partial<Link>;

function blank(reference: Reference): SpareLink {
  return {
    reference,
    service: undefined,
    hard: false,
    bound: false,
    instance: undefined,
    properties: undefined,
    release: undefined,
    older: undefined,
    newer: undefined,
  };
}

export function link(reference: Reference, service: Service, hard: boolean): Link {
  const made = (reference.spare ?? blank(reference)) as Link;
  reference.spare = undefined;
  made.service = service;
  made.hard = hard;
  made.properties = service.properties;
  reference.links.push(made);
  service.links.add(made);
  return made;
}

export function unlink(made: Link): void {
  if (made.service.links.delete(made)) remove(made.reference.links, made);
}

/** Keeps a link that was unlinked for the next activation. New ones are a third of what the collector has to copy. */
export function recycle(made: SpareLink): void {
  if (made.reference.spare) return;
  made.service = made.instance = made.properties = made.release = undefined;
  made.bound = false;
  made.reference.spare = made;
}

/** Whoever has kept a link over an `await` asks this before reading its service. */
export function isLinked(made: Link): boolean {
  return made !== made.reference.spare && made.service.links.has(made);
}

/** Quick for the newest item, which is nearly always the one that goes. */
function remove<T>(list: T[], item: T): void {
  if (list[list.length - 1] === item) list.pop();
  else list.splice(list.lastIndexOf(item), 1);
}

/** What a reference holds, best first. While a single one is being replaced, that is the new service. */
export function boundTo({ links, multiple }: Reference): BoundService[] {
  if (links.length === 1 && links[0]?.bound) return [asBound(links[0])];
  const made = links.filter((each) => each.bound);
  const held = multiple ? made.sort((a, b) => byPreference(a.service, b.service)) : made.slice(-1);
  return held.map(asBound);
}

function asBound({ instance, properties }: Link): BoundService {
  return { service: instance, properties };
}

/** Whether stopping `provider` would stop `dependent`. */
export function dependsOn(dependent: Component, provider: Component): boolean {
  if (!provider.services.some((service) => service.links.newest)) return false;
  const seen = new Set([dependent]);
  for (const component of seen) {
    if (component === provider) return true;
    for (const { links } of component.references) {
      for (const each of links) if (each.hard) seen.add(each.service.component);
    }
  }
  return false;
}
