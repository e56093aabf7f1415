import { FIELDS, FIELDS_BY_CODE } from '../match/fields.ts';
import type { Match, MatchFieldName } from '../model/match.ts';
import { allBitsOf, fieldBits } from './field-bits.ts';
import type { SwitchedPacket } from './switched-packet.ts';

interface Term {
  readonly field: MatchFieldName;
  readonly value: bigint;
  readonly mask: bigint;
  /** Whether the mask leaves some of the field out. */
  readonly masked: boolean;
}

/** A match, ready to be compared with packets and with other matches. */
export class Matcher {
  /** The standard fields that it compares. */
  readonly terms: readonly Term[];
  /** Whether it also has a vendor's fields. Their meaning is unknown, so they are not compared. */
  readonly hasExtensions: boolean;

  constructor(match: Match = {}) {
    const terms: Term[] = [];
    for (const field of FIELDS_BY_CODE) {
      if (match[field.name] === undefined) continue;
      const { value, mask } = fieldBits(field, match[field.name]);
      if (mask !== 0n) terms.push({ field: field.name, value, mask, masked: mask !== allBitsOf(field) });
    }
    this.terms = terms;
    this.hasExtensions = Object.keys(match).some((name) => !FIELDS.has(name));
  }

  matches(packet: SwitchedPacket): boolean {
    return this.terms.every(({ field, value, mask }) => {
      const bits = packet.bits(field);
      return bits !== undefined && (bits & mask) === value;
    });
  }

  /** Whether it matches every packet that `other` does. A delete that is not strict selects flows so. */
  covers(other: Matcher): boolean {
    return this.terms.every(({ field, value, mask }) => {
      const theirs = other.terms.find((term) => term.field === field);
      return theirs !== undefined && (theirs.mask & mask) === mask && (theirs.value & mask) === value;
    });
  }

  /** Whether one packet could match both. */
  overlaps(other: Matcher): boolean {
    return this.terms.every(({ field, value, mask }) => {
      const theirs = other.terms.find((term) => term.field === field);
      return theirs === undefined || ((theirs.value ^ value) & theirs.mask & mask) === 0n;
    });
  }
}
