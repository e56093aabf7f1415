import { type AwilixContainer, asValue } from 'awilix';
import type { ComponentState } from '../contracts/wiring.ts';
import type { ComponentDescriptor } from '../model/descriptor.ts';
import type { Logger } from '../model/logger.ts';
import type { ReferenceSpec } from '../model/reference.ts';
import { type Provision, ServiceFactory, type ServiceProperties } from '../model/service.ts';
import type { ConfigValues } from '../model/setting.ts';
import { Chain, type Chained } from '../util/chain.ts';
import type { Activation } from './activation.ts';
import type { ComponentCradle } from './container.ts';
import { compileFilter, type Filter } from './filter.ts';
import type { Lifetime } from './lifetime.ts';
import type { Link, SpareLink } from './links.ts';
import type { Owner } from './owner.ts';

const NO_SERVICES: readonly Service[] = [];

let created = 0;

export class Component {
  readonly id: string;
  /** Breaks ties in ranking. It outlives restarts, so a restart never changes who is preferred. */
  readonly age = created++;
  readonly delayed: boolean;
  readonly references: readonly Reference[];
  readonly container: AwilixContainer<ComponentCradle>;
  state: ComponentState = 'waiting';
  /** What its descriptor provides. The same records serve every activation. */
  readonly declared: readonly Service[];
  /** While it is ready or running: the declared services, then those that it added. */
  services: readonly Service[] = NO_SERVICES;
  activation: Activation | undefined;
  #config: ConfigValues = {};
  #log: Logger | undefined;
  /** Why it is `failed`. */
  error: unknown;
  /** Its app is stopping: it may be stopped, but not started. */
  retired = false;
  /** A failure goes to whoever is changing its configuration, and does not stop its app. */
  onTrial = false;
  // The agenda's notes.
  queued = false;
  /** It lacked a mandatory service when it stopped. */
  stranded = false;
  startRound = 0;
  starts = 0;

  constructor(
    readonly owner: Owner,
    readonly bundle: string,
    readonly descriptor: ComponentDescriptor,
  ) {
    this.id = `${owner.handle.id}.${descriptor.name}`;
    this.delayed = descriptor.delayed;
    this.container = owner.container.createScope<ComponentCradle>();
    this.container.register('component', asValue(this));
    this.declared = descriptor.provides.map((provision) => new Service(this, provision));
    this.references = Object.entries(descriptor.references).map(
      ([name, spec]) => new Reference(this, name, spec),
    );
  }

  /** Not in the container, which refuses once it is disposed: work that outlives its app may still log. */
  get log(): Logger {
    this.#log ??= this.owner.log.child({ component: this.id });
    return this.#log;
  }

  get config(): ConfigValues {
    return this.#config;
  }

  set config(values: ConfigValues) {
    this.#config = values;
    if (this.services.length > 0) return;
    // A published service changes through the life cycle instead, so that its consumers are told.
    for (const service of this.declared) service.properties = this.propertiesFor(service.provision);
  }

  /** Lets go of the instance's services, once nobody holds them. */
  clearServices(): void {
    for (const service of this.declared) service.supply(undefined);
    this.services = NO_SERVICES;
  }

  /** What filters see: its configuration without secrets, what it declared, and who it is. */
  propertiesFor({ properties }: Provision): ServiceProperties {
    const all: Record<string, ServiceProperties[string]> = {};
    for (const key in this.config) {
      const value = this.config[key];
      if (value !== undefined && !this.descriptor.config[key]?.secret) all[key] = value;
    }
    Object.assign(all, properties);
    all['app.id'] = this.owner.handle.id;
    all['component.id'] = this.id;
    return Object.freeze(all);
  }
}

/**
 * The references that want one token, and the services that offer it. Both point at their slot, which saves a
 * look-up at each use.
 */
export class Slot extends Chain<Reference> {
  /** The available services follow from this one, by `nextBest`. */
  best: Service | undefined;
  lastProvider: string | undefined;
}

export class Reference implements Chained<Reference> {
  readonly mandatory: boolean;
  readonly multiple: boolean;
  readonly dynamic: boolean;
  readonly greedy: boolean;
  /** The version that it takes without a look at `range`, if it has no range of its own. */
  readonly ownVersion: string | undefined;
  readonly range: string;
  readonly filter: Filter | undefined;
  /** In the order in which they were made. */
  readonly links: Link[] = [];
  spare: SpareLink | undefined;
  slot: Slot | undefined;
  older: Reference | undefined;
  newer: Reference | undefined;

  constructor(
    readonly component: Component,
    readonly name: string,
    readonly spec: ReferenceSpec,
  ) {
    this.mandatory = spec.cardinality.startsWith('1');
    this.multiple = spec.cardinality.endsWith('n');
    this.dynamic = spec.policy === 'dynamic';
    this.greedy = spec.greedy === true;
    this.ownVersion = spec.version === undefined ? spec.token.version : undefined;
    this.range = spec.version ?? `^${spec.token.version}`;
    this.filter = spec.target === undefined ? undefined : compileFilter(spec.target);
  }
}

export interface SharedInstance {
  readonly service: unknown;
  readonly scope: Lifetime;
  users: number;
}

export class Service extends Chain<Link> {
  readonly age = created++;
  // Copied from its token, component and app: among thousands of components, each step to another object waits for memory.
  readonly version: string;
  readonly delayed: boolean;
  readonly privateTo: Owner | undefined;
  slot: Slot | undefined;
  /** Undefined until a delayed component activates, and where there is a `factory`. */
  instance: unknown;
  factory: ServiceFactory<unknown> | undefined;
  available = false;
  nextBest: Service | undefined;
  properties: ServiceProperties;
  /** The instances of a `perApp` service. */
  shared: Map<Owner, SharedInstance> | undefined;

  constructor(
    readonly component: Component,
    public provision: Provision,
    source?: unknown,
  ) {
    super();
    this.supply(source);
    this.version = provision.token.version;
    this.delayed = component.delayed;
    this.privateTo = component.owner.scoped ? component.owner : undefined;
    this.properties = component.propertiesFor(provision);
  }

  /** @param source the service, its factory, or undefined */
  supply(source: unknown): void {
    this.factory = source instanceof ServiceFactory ? source : undefined;
    this.instance = this.factory ? undefined : source;
  }

  /** It is the chain itself, which saves one such step. */
  get links(): Chain<Link> {
    return this;
  }

  get ranking(): number {
    return this.provision.ranking ?? 0;
  }
}

/** Sorts the preferred service first. */
export function byPreference(a: Service, b: Service): number {
  return b.ranking - a.ranking || a.component.age - b.component.age || a.age - b.age;
}
