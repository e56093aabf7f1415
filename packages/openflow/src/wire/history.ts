import { OF_VERSIONS, type OfVersion } from '../model/basics.ts';
import { VersionMismatchError } from '../model/errors.ts';

/** Something that changed between versions. An entry holds until the next one, and null ends it. */
export type History<T> = Partial<Record<OfVersion, T | null>>;

/** A version's place in `OF_VERSIONS`. Tables are arrays in that order, which keeps look-ups cheap. */
export type Era = number;

export function byEra<T>(history: History<T>): (T | undefined)[] {
  let current: T | undefined;
  return OF_VERSIONS.map((version) => {
    if (version in history) current = history[version] ?? undefined;
    return current;
  });
}

/** The error for a feature that `era` lacks; undefined if no version has it. */
export function mismatch(
  feature: string,
  era: Era,
  has: (era: Era) => boolean,
): VersionMismatchError | undefined {
  const later = OF_VERSIONS.find((_, other) => other > era && has(other));
  if (later) return new VersionMismatchError(feature, 'before', later);
  const earlier = OF_VERSIONS.findLast((_, other) => has(other));
  return earlier && new VersionMismatchError(feature, 'after', earlier);
}

export function needs13(feature: string): VersionMismatchError {
  return new VersionMismatchError(feature, 'before', '1.3');
}
