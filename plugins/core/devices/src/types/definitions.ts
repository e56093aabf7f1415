import { DeviceIdentity, FlowModFacet, IdentityHandler, InterfaceHandler, VlanHandler } from '@caravan/sdk';
import { type Place, xmlError } from '../errors.ts';
import { type Element, readElements } from './elements.ts';

export const TRAITS = ['vendor', 'family', 'product', 'model', 'fw'] as const;
export type Traits = { [Name in (typeof TRAITS)[number]]?: string[] };

export interface FacetEntry extends Place {
  /** The token's id. Absent for a `<handler>`, whose class says what it is. */
  readonly id?: string;
  /** Absent if the facet is dropped. */
  readonly className?: string;
}

/** A type as its file gives it. */
export interface Definition extends Place {
  readonly name: string;
  readonly alias?: string;
  readonly parent?: string;
  readonly description: string;
  readonly abstract: boolean;
  readonly traits: Traits;
  readonly oids: (Place & { readonly oid: string })[];
  /** False for one that is dropped. */
  readonly flags: Map<string, boolean>;
  readonly facets: FacetEntry[];
}

const MAX_TEXT = 255;
/** Short names for facets, the original's among them. A Java package in front is ignored. */
const FACET_NAMES = new Map(
  Object.entries({
    DeviceIdentity,
    FlowModFacet,
    FlowModAdjuster: FlowModFacet,
    IdentityHandler,
    DeviceIdentityHandler: IdentityHandler,
    InterfaceHandler,
    VlanHandler,
  }),
);
/** The original's class loaders and pictures. */
const IGNORED = ['loader', 'images'];

export async function readDefinitions(bytes: Buffer, file: string): Promise<Definition[]> {
  const root = await readElements(bytes, file);
  if (root.name !== 'deviceDriver') throw unexpected(root, ['deviceDriver']);
  const { version = '1' } = root.attributes;
  if (!/^1(\.0)?$/.test(version.trim()))
    throw xmlError(root, `This is version ${version} of the format, and this Caravan reads version 1.`);
  return partsOf(root).map(readType);
}

function readType(element: Element): Definition {
  const kinds = ['type', 'abstractType'];
  if (!kinds.includes(element.name)) throw unexpected(element, kinds);
  const {
    alias,
    extends: parent,
    description = '',
  } = attributesOf(element, 'alias', 'extends', 'description');
  const type: Definition = {
    ...placeOf(element),
    ...{ name: required(element, 'name'), alias, parent, description },
    abstract: element.name === 'abstractType',
    ...{ traits: {}, oids: [], flags: new Map(), facets: [] },
  };
  for (const part of partsOf(element)) addPart(type, part);
  return type;
}

function addPart(type: Definition, part: Element): void {
  const place = placeOf(part);
  const [nested] = part.children;
  if (nested) throw xmlError(nested, `<${nested.name}> cannot be inside <${part.name}>.`);
  const trait = TRAITS.find((name) => name === part.name);
  if (trait) {
    const text = tidy(part, part.text);
    if (text) type.traits[trait] = [...(type.traits[trait] ?? []), text];
  } else if (part.name === 'oid') {
    type.oids.push({ ...place, oid: readOid(part) });
  } else if (part.name === 'flag') {
    const name = required(part, 'name');
    if (type.flags.has(name)) throw xmlError(part, `The flag "${name}" is a duplicate. Remove one.`);
    type.flags.set(name, !isDropped(attributesOf(part, 'drop').drop, part));
  } else if (part.name === 'facet') {
    const name = required(part, 'name');
    const id = FACET_NAMES.get(name.slice(name.lastIndexOf('.') + 1))?.id ?? name;
    const dropped = isDropped(attributesOf(part, 'class', 'drop').drop, part);
    type.facets.push({ ...place, id, className: dropped ? undefined : required(part, 'class') });
  } else if (part.name === 'handler') {
    type.facets.push({ ...place, className: required(part, 'class') });
  } else throw unexpected(part, [...TRAITS, 'oid', 'flag', 'facet', 'handler']);
}

function readOid(element: Element): string {
  const text = tidy(element, element.text);
  if (!/^\.?\d{1,10}(\.\d{1,10})+$/.test(text))
    throw xmlError(element, `"${text}" is not an object id. Write numbers, such as 1.3.6.1.4.1.32473.1.`);
  return text.replace(/^\./, '').split('.').map(Number).join('.');
}

function isDropped(value: string | undefined, element: Element): boolean {
  if (value !== undefined && !/^(true|false)$/i.test(value))
    throw xmlError(element, `"drop" is true or false, not "${value}".`);
  return value?.toLowerCase() === 'true';
}

/** Refuses any other attribute but `name`: a misspelt `extends` would otherwise pass unseen. */
function attributesOf(element: Element, ...allowed: string[]): Record<string, string | undefined> {
  const entries = Object.entries(element.attributes).filter(([name]) => name !== 'name');
  const [stranger] = entries.find(([name]) => !allowed.includes(name)) ?? [];
  if (stranger)
    throw xmlError(element, `<${element.name}> has no "${stranger}". It takes name, ${allowed.join(', ')}.`);
  return Object.fromEntries(entries.map(([name, value]) => [name, tidy(element, value) || undefined]));
}

function required(element: Element, attribute: string): string {
  const value = tidy(element, element.attributes[attribute] ?? '');
  if (!value) throw xmlError(element, `<${element.name}> needs the attribute "${attribute}".`);
  return value;
}

function tidy(place: Place, text: string): string {
  const tidied = text.replace(/\s+/g, ' ').trim().normalize();
  if (tidied.length > MAX_TEXT) throw xmlError(place, `A text has at most ${MAX_TEXT} characters.`);
  return tidied;
}

const placeOf = ({ file, line }: Place): Place => ({ file, line });
const partsOf = ({ children }: Element): Element[] => children.filter(({ name }) => !IGNORED.includes(name));

function unexpected(element: Element, names: readonly string[]): Error {
  const expected = names.map((name) => `<${name}>`).join(', ');
  return xmlError(element, `<${element.name}> does not belong here. Expected ${expected}.`);
}
