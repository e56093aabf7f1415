import { type Consumer, DeviceIdentity, type DeviceType, type FacetClass } from '@caravan/sdk';
import { type Place, placeText, xmlError } from '../errors.ts';
import type { Definition, Traits } from './definitions.ts';

export interface Driver {
  readonly owner: Pick<Consumer, 'run' | 'fault'> & { readonly app: { readonly id: string } };
  readonly definitions: readonly Definition[];
  readonly classes: Readonly<Record<string, FacetClass>>;
}

export interface Implementation {
  readonly driver: Driver;
  readonly facetClass: FacetClass;
}

export interface ResolvedType {
  readonly view: DeviceType;
  readonly traits: Traits;
  /** Those that it does not merely inherit. */
  readonly ownTraits: Traits;
  /** By token id: its own class first, then those of its ancestors. */
  readonly facets: ReadonlyMap<string, readonly Implementation[]>;
}

/** The root of all types, and the type of a device when no driver runs. */
export const DEFAULT_TYPE: ResolvedType = {
  view: {
    name: 'Default Switch',
    description: 'A device that no driver knows',
    driver: 'caravan.devices',
    abstract: false,
    ...{ lineage: [], oids: [], flags: [], facets: [DeviceIdentity.id] },
  },
  traits: {},
  ownTraits: {},
  facets: new Map(),
};

const MAX_DEPTH = 32;
type Entry = { readonly definition: Definition; readonly driver: Driver };

/** The types of a set of drivers. One whose parent has gone with another driver is left out until that is back. */
export class Catalog {
  readonly types = new Map([[DEFAULT_TYPE.view.name, DEFAULT_TYPE]]);
  readonly byOid = new Map<string, ResolvedType>();
  readonly #entries = new Map<string, Entry>();
  readonly #oidPlaces = new Map<string, Place>();

  /** Throws for a mistake in the newcomer, if there is one. */
  constructor(
    drivers: readonly Driver[],
    private readonly newcomer?: Driver,
  ) {
    for (const driver of newcomer ? [...drivers, newcomer] : drivers)
      for (const definition of driver.definitions) this.#declare({ definition, driver });
    for (const entry of this.#entries.values()) this.#resolve(entry, []);
  }

  #declare(entry: Entry): void {
    const { definition } = entry;
    for (const name of new Set([definition.name, definition.alias ?? definition.name])) {
      const first = this.#entries.get(name);
      if (first || name === DEFAULT_TYPE.view.name) {
        const where = first
          ? `at ${placeText(first.definition)} of ${first.driver.owner.app.id}`
          : 'built in';
        throw xmlError(definition, `The type "${name}" is a duplicate: the first is ${where}. Rename one.`);
      }
      this.#entries.set(name, entry);
    }
  }

  #resolve(entry: Entry, path: readonly Entry[]): ResolvedType | undefined {
    const { definition, driver } = entry;
    const known = this.types.get(definition.name);
    if (known) return known;
    if (path.includes(entry)) {
      const names = [...path.slice(path.indexOf(entry)), entry].map((each) => each.definition.name);
      throw xmlError(definition, `These types extend each other in a cycle: ${names.join(' > ')}.`);
    }
    const tooDeep = (): Error => xmlError(definition, `A type has at most ${MAX_DEPTH} ancestors.`);
    if (path.length > MAX_DEPTH) throw tooDeep();
    const { parent: parentName = DEFAULT_TYPE.view.name } = definition;
    const parentEntry = this.#entries.get(parentName);
    const parent = parentEntry ? this.#resolve(parentEntry, [...path, entry]) : this.types.get(parentName);
    if (!parent) {
      if (driver !== this.newcomer) return undefined;
      const fix = 'Define it, or list the app that does under "requires" in manifest.json.';
      throw xmlError(definition, `"${definition.name}" extends the unknown type "${parentName}". ${fix}`);
    }
    if (parent.view.lineage.length >= MAX_DEPTH) throw tooDeep();
    const type = inherit(entry, parent);
    this.types.set(definition.name, type);
    for (const oid of definition.oids) this.#claim(oid.oid, oid, type, driver);
    return type;
  }

  /** A type may take over an object id from its ancestor, and from nobody else. */
  #claim(oid: string, place: Place, type: ResolvedType, driver: Driver): void {
    const holder = this.byOid.get(oid)?.view.name;
    if (holder !== undefined && !type.view.lineage.includes(holder)) {
      if (driver !== this.newcomer) return;
      const first = placeText(this.#oidPlaces.get(oid) as Place);
      throw xmlError(place, `The object id ${oid} is a duplicate: "${holder}" has it at ${first}.`);
    }
    this.byOid.set(oid, type);
    this.#oidPlaces.set(oid, place);
  }
}

function inherit(entry: Entry, parent: ResolvedType): ResolvedType {
  const { definition, driver } = entry;
  const flags = new Map([...parent.view.flags.map((flag) => [flag, true] as const), ...definition.flags]);
  const facets = facetsOf(entry, parent);
  const view: DeviceType = {
    name: definition.name,
    description: definition.description,
    lineage: [parent.view.name, ...parent.view.lineage],
    driver: driver.owner.app.id,
    abstract: definition.abstract,
    oids: definition.oids.map(({ oid }) => oid),
    flags: [...flags.keys()].filter((flag) => flags.get(flag)).sort(),
    facets: [...new Set([DeviceIdentity.id, ...facets.keys()])].sort(),
  };
  return { view, facets, traits: { ...parent.traits, ...definition.traits }, ownTraits: definition.traits };
}

function facetsOf({ definition, driver }: Entry, parent: ResolvedType): ResolvedType['facets'] {
  const facets = new Map(parent.facets);
  const seen = new Set<string>();
  for (const entry of definition.facets) {
    const { className } = entry;
    if (className !== undefined && !Object.hasOwn(driver.classes, className))
      throw xmlError(
        entry,
        `The driver has no class "${className}". Add it to the "classes" that it registers.`,
      );
    const facetClass = className === undefined ? undefined : driver.classes[className];
    const id = entry.id ?? (facetClass?.facet.id as string);
    if (facetClass && facetClass.facet.id !== id)
      throw xmlError(entry, `The class "${className}" is a ${facetClass.facet.id}, not a ${id}.`);
    if (seen.has(id)) throw xmlError(entry, `The facet ${id} is a duplicate in this type. Remove one.`);
    seen.add(id);
    if (facetClass) facets.set(id, [{ driver, facetClass }, ...(facets.get(id) ?? [])]);
    else facets.delete(id);
  }
  return facets;
}
