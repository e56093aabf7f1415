import type { Range } from './backend.ts';
import { compareText, justAfter } from './encoding.ts';

export const EVERYTHING: Range = { from: '' };

/** Spelt out, since on Node 20 a spread that adds a field is slow enough to show in the time of a page. */
function within({ index, partition }: Range, from: string, to: string | undefined): Range {
  return { index, partition, from, to };
}

export function startingAt(range: Range, from: string): Range {
  return compareText(from, range.from) > 0 ? within(range, from, range.to) : range;
}

export function endingAt(range: Range, to: string | undefined): Range {
  if (to === undefined) return range;
  return range.to === undefined || compareText(to, range.to) < 0 ? within(range, range.from, to) : range;
}

export function isEmpty(range: Range): boolean {
  return range.to !== undefined && compareText(range.from, range.to) >= 0;
}

/** The part of a range that is read after `position`. */
export function beyond(range: Range, position: string, descending: boolean): Range {
  return descending ? endingAt(range, position) : startingAt(range, justAfter(position));
}

/** The part of a range that is read up to and with `position`. */
export function upTo(range: Range, position: string, descending: boolean): Range {
  return descending ? startingAt(range, position) : endingAt(range, justAfter(position));
}
