import type { MatchField } from '../match/fields.ts';
import { isPair, toWireValue } from '../match/values.ts';
import { Writer } from '../wire/writer.ts';

const scratch = new Writer();

function asBits(field: MatchField, value: unknown): bigint {
  if (typeof value === 'number' || typeof value === 'bigint') return BigInt(value);
  field.codec.write(scratch.restart(0), value);
  return BigInt(`0x${scratch.bytes.toString('hex', 0, scratch.at)}`);
}

export const allBitsOf = (field: MatchField): bigint => (1n << BigInt(field.bits ?? field.size * 8)) - 1n;

/** A field's value in any of its spellings, as the bits that a switch compares. */
export function fieldBits(field: MatchField, given: unknown): { value: bigint; mask: bigint } {
  const wire = toWireValue(field, given);
  const pair = isPair(wire) ? wire : { value: wire, mask: undefined };
  const mask = allBitsOf(field) & (pair.mask === undefined ? -1n : asBits(field, pair.mask));
  return { value: asBits(field, pair.value) & mask, mask };
}
