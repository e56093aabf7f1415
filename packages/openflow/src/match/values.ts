import { parseCidr } from '@caravan/packet';
import { EncodeError } from '../model/errors.ts';
import { asFields, expected, type Fields, refuseUnknown } from '../wire/codec.ts';
import { asUint, ipv4, ipv6 } from '../wire/scalars.ts';
import type { MatchField } from './fields.ts';

export const VLAN_PRESENT = 0x1000;
export const MAX_VLAN = 0xfff;
const ANY_TAG = Object.freeze({ value: VLAN_PRESENT, mask: VLAN_PRESENT });

export function isPair(value: unknown): value is Fields {
  return typeof value === 'object' && !(value instanceof Uint8Array);
}

export function checkPair(given: unknown): Fields {
  const pair = asFields(given);
  refuseUnknown(pair, ['value', 'mask']);
  if (pair.value === undefined) throw expected('a value beside the mask', undefined);
  return pair;
}

/** Undoes the short forms: the result is a wire value, or a pair of wire value and mask. */
export function toWireValue(field: MatchField, given: unknown): unknown {
  if (isPair(given)) {
    if (checkPair(given).mask !== undefined && !field.maskable)
      throw new EncodeError('This field takes no mask');
    return given;
  }
  if (field.name === 'vlan_vid') {
    if (given === 'none') return 0;
    return given === 'present' ? ANY_TAG : asUint(given, MAX_VLAN) | VLAN_PRESENT;
  }
  if ((field.codec === ipv4 || field.codec === ipv6) && typeof given === 'string' && given.includes('/')) {
    const { address, prefix, mask } = parseCidr(given);
    return prefix === field.size * 8 ? address : { value: address, mask };
  }
  return given;
}

/** A value for a `set_field` action. */
export function checkSettable(field: MatchField, given: unknown): void {
  if (given === undefined) throw expected('a value', given);
  const wire = toWireValue(field, given);
  if (isPair(wire) && wire.mask !== undefined) throw new EncodeError('A field is set whole, without a mask');
}

export function fromWireValue(field: MatchField, value: unknown, mask: unknown): unknown {
  const isVlan = field.name === 'vlan_vid';
  if (mask !== undefined) {
    return isVlan && value === VLAN_PRESENT && mask === VLAN_PRESENT
      ? 'present'
      : Object.freeze({ value, mask });
  }
  if (!isVlan) return value;
  if (value === 0) return 'none';
  const id = (value as number) ^ VLAN_PRESENT;
  return id <= MAX_VLAN ? id : Object.freeze({ value });
}

export function checkWidth({ bits }: MatchField, value: unknown): void {
  if (bits !== undefined) asUint(value, 2 ** bits - 1);
}
