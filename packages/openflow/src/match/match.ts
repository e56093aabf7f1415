import { OF_VERSIONS } from '../model/basics.ts';
import { OpenFlowError } from '../model/errors.ts';
import type { Match } from '../model/match.ts';
import { type Layout, located, writeAt } from '../wire/codec.ts';
import { struct, versioned, versionedLayout } from '../wire/structures.ts';
import { Writer } from '../wire/writer.ts';
import { fieldNamed, type MatchField } from './fields.ts';
import { match10 } from './match10.ts';
import { checkedMatch13, verbatimMatch13 } from './match13.ts';
import { isExtension, writeExtension, writeField } from './oxm.ts';

const scratch = new Writer();
const NEWEST = OF_VERSIONS.length - 1;

function checksOutAs(match: unknown, wire: Buffer): boolean {
  try {
    checkedMatch13.write(scratch.restart(NEWEST), match);
    return wire.equals(scratch.bytes.subarray(0, scratch.at));
  } catch (error) {
    if (error instanceof OpenFlowError) return false;
    throw error;
  }
}

const requestedMatch13: Layout = {
  names: ['match', 'verbatim'],
  readInto(reader, target) {
    const start = reader.at;
    target.match = verbatimMatch13.read(reader);
    if (!checksOutAs(target.match, reader.bytes.subarray(start, reader.at))) target.verbatim = true;
  },
  writeFrom(writer, { match, verbatim }) {
    writeAt('match', verbatim === true ? verbatimMatch13 : checkedMatch13, writer, match);
  },
};

/** The match of a message to a switch. */
export const requestedMatch = versionedLayout({ '1.0': struct({ match: match10 }), '1.3': requestedMatch13 });

/** The match of a message from a switch. */
export const reportedMatch = versioned({ '1.0': match10, '1.3': verbatimMatch13 });

/** One field as text; empty if its mask lets everything through. */
function fieldKey(name: string, given: unknown): string {
  let field: MatchField | undefined;
  scratch.restart(NEWEST);
  try {
    field = isExtension(name) ? undefined : fieldNamed(name);
    if (field) writeField(scratch, field, given, true);
    else writeExtension(scratch, name, given);
  } catch (error) {
    throw located(error, name);
  }
  const { bytes, at: end } = scratch;
  if (!field || end === 4 + field.size) return `${name}=${bytes.toString('hex', 4, end)}`;
  const value = bytes.toString('hex', 4, end - field.size);
  const mask = bytes.toString('hex', end - field.size, end);
  const allBits = 2n ** BigInt(field.bits ?? field.size * 8) - 1n;
  const compared = BigInt(`0x${mask}`) & allBits;
  if (compared === 0n) return '';
  return compared === allBits ? `${name}=${value}` : `${name}=${value}/${compared.toString(16)}`;
}

/** Equal for two matches that differ only in spelling: field order, address form, or a mask of all or no bits. */
export function matchKey(match: Match = {}): string {
  return Object.entries(match)
    .map(([name, value]) => (value === undefined ? '' : fieldKey(name, value)))
    .filter(Boolean)
    .sort()
    .join(',');
}
