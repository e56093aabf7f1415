import { type Catalog, DEFAULT_TYPE, type ResolvedType } from './catalog.ts';

/** From the switch's OpenFlow handshake. */
export interface Description {
  readonly version: string;
  readonly manufacturer: string;
  readonly hardware: string;
  readonly firmware: string;
}

type Score = readonly [hardware: number, firmware: number, depth: number];
interface Candidate {
  readonly type: ResolvedType;
  readonly score: Score;
}

/** From the vaguest to the most exact. */
const HARDWARE_TRAITS = ['family', 'model', 'product'] as const;
/** More than the longest text, so that a more exact trait beats a longer text. */
const TRAIT_WEIGHT = 1000;

export function identify(catalog: Catalog, description?: Description, sysObjectId?: string): ResolvedType {
  const described = description && bestFor(catalog, description);
  const byOid = sysObjectId === undefined ? undefined : catalog.byOid.get(sysObjectId);
  // An object id only refines: the agent at a software switch's address may describe its host.
  const isVague = !described || described.score[0] === 0;
  if (byOid && !byOid.view.abstract && (isVague || byOid.view.lineage.includes(described.type.view.name)))
    return byOid;
  const generic = description ? `Generic OpenFlow ${description.version}` : 'Generic SNMP';
  return described?.type ?? catalog.types.get(generic) ?? DEFAULT_TYPE;
}

function bestFor(catalog: Catalog, description: Description): Candidate | undefined {
  const manufacturer = fold(description.manufacturer);
  let best: Candidate | undefined;
  for (const type of catalog.types.values()) {
    if (type.view.abstract || !type.traits.vendor?.some((vendor) => vendor.toLowerCase() === manufacturer))
      continue;
    const score = scoreOf(type, fold(description.hardware), fold(description.firmware));
    if (score && (!best || beats(score, best.score))) best = { type, score };
  }
  return best;
}

/** A type competes only with what it says itself; otherwise each product would match as well as its family. */
function scoreOf(
  { view, traits, ownTraits }: ResolvedType,
  hardware: string,
  software: string,
): Score | undefined {
  const fits = (version: string): boolean => software.startsWith(version.toLowerCase());
  const firmware = traits.fw === undefined ? 0 : traits.fw.some(fits) ? 1 : -1;
  const competing = ownTraits.fw && firmware > 0 ? traits : ownTraits;
  const depth = view.lineage.length;
  const given = HARDWARE_TRAITS.filter((trait) => traits[trait]);
  if (given.length === 0) return competing.vendor ? [0, firmware, depth] : undefined;
  // A product that also names its family does not stand for the whole family.
  const telling = given.length > 1 ? given.filter((trait) => trait !== 'family') : given;
  const matches = telling.flatMap((trait) =>
    (competing[trait] ?? [])
      .filter((text) => hasWords(hardware, text.toLowerCase()))
      .map((text) => HARDWARE_TRAITS.indexOf(trait) * TRAIT_WEIGHT + text.length),
  );
  return matches.length === 0 ? undefined : [Math.max(...matches), firmware, depth];
}

function hasWords(text: string, words: string): boolean {
  const isWordPart = (at: number): boolean => /[\p{L}\p{N}]/u.test(text.charAt(at));
  for (let at = text.indexOf(words); at >= 0; at = text.indexOf(words, at + 1))
    if (!isWordPart(at - 1) && !isWordPart(at + words.length)) return true;
  return false;
}

const beats = (a: Score, b: Score): boolean => (a[0] - b[0] || a[1] - b[1] || a[2] - b[2]) > 0;
const fold = (text: string): string => text.replace(/\s+/g, ' ').trim().normalize().toLowerCase();
