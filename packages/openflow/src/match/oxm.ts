import { DecodeError, EncodeError } from '../model/errors.ts';
import { asFields, type Codec, expected, refuseUnknown } from '../wire/codec.ts';
import type { Reader } from '../wire/reader.ts';
import { asBytes, asUint, rest, u32 } from '../wire/scalars.ts';
import type { Writer } from '../wire/writer.ts';
import { FIELDS, FIELDS_BY_CODE, fieldNamed, type MatchField } from './fields.ts';
import { checkPair, checkWidth, fromWireValue, isPair, toWireValue } from './values.ts';

const BASIC_CLASS = 0x8000;
const EXPERIMENTER_CLASS = 0xffff;
const EXTENSION_NAME = /^oxm_(?:(?!ffff)([\da-f]{4})_([0-7][\da-f])|(ffff)_([0-7][\da-f])_([\da-f]{8}))$/;

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

export function isExtension(name: unknown): name is string {
  return typeof name === 'string' && name.startsWith('oxm_');
}

function readHeader(reader: Reader) {
  const oxmClass = reader.uint(2);
  const fieldAndMask = reader.uint(1);
  const length = reader.uint(1);
  const code = fieldAndMask >> 1;
  const isExperimenter = oxmClass === EXPERIMENTER_CLASS;
  const experimenter = isExperimenter ? `_${hex(reader.uint(4), 8)}` : '';
  return {
    field: oxmClass === BASIC_CLASS ? FIELDS_BY_CODE[code] : undefined,
    extensionName: () => `oxm_${hex(oxmClass, 4)}_${hex(code, 2)}${experimenter}`,
    hasMask: (fieldAndMask & 1) === 1,
    length,
    payload: isExperimenter ? length - 4 : length,
  };
}

function writeHeader(writer: Writer, oxmClass: number, code: number, hasMask: boolean, length: number): void {
  writer.view.setUint32(writer.take(4), (oxmClass << 16) | (code << 9) | (hasMask ? 0x100 : 0) | length);
}

/** Leaves the length at zero. */
function writeExtensionHeader(writer: Writer, name: string, hasMask: boolean): void {
  const parts = EXTENSION_NAME.exec(name)?.slice(1).filter(Boolean);
  if (!parts) throw expected('a field name like oxm_0001_21 or oxm_ffff_2a_4f4e4600', name);
  const [oxmClass = 0, code = 0, experimenter] = parts.map((part) => Number.parseInt(part, 16));
  writeHeader(writer, oxmClass, code, hasMask, 0);
  if (experimenter !== undefined) u32.write(writer, experimenter);
}

/** A mask where the spec allows none, as Open vSwitch has for TCP ports, makes the field an extension. */
export function readOxm(reader: Reader, allowMask: boolean): [name: string, value: unknown] {
  const start = reader.at;
  const { field, extensionName, hasMask, length, payload } = readHeader(reader);
  const size = hasMask ? payload / 2 : payload;
  if (size < 0 || !Number.isInteger(size) || (field && size !== field.size)) {
    throw new DecodeError(
      `The match field ${field?.name ?? extensionName()} cannot have length ${length}`,
      start,
    );
  }
  if (field && (!hasMask || (field.maskable && allowMask))) {
    const value = field.codec.read(reader);
    return [field.name, fromWireValue(field, value, hasMask ? field.codec.read(reader) : undefined)];
  }
  const value = reader.copy(size);
  return [extensionName(), hasMask ? Object.freeze({ value, mask: reader.copy(size) }) : value];
}

export function writeExtension(writer: Writer, name: string, given: unknown): void {
  const start = writer.at;
  const { value, mask } = isPair(given) ? checkPair(given) : { value: given, mask: undefined };
  const bytes = asBytes(value);
  if (mask !== undefined && asBytes(mask).length !== bytes.length) {
    throw new EncodeError('The mask must be as long as the value');
  }
  writeExtensionHeader(writer, name, mask !== undefined);
  rest.write(writer, bytes);
  rest.write(writer, mask);
  const length = writer.at - start - 4;
  if (length > 0xff) throw new EncodeError(`A match field holds at most 255 bytes, not ${length}`);
  writer.bytes[start + 3] = length;
}

/** `checked` also clears the bits outside the mask, for which a switch would refuse the flow. */
export function writeField(writer: Writer, field: MatchField, given: unknown, checked: boolean): void {
  const wire = toWireValue(field, given);
  const value = isPair(wire) ? wire.value : wire;
  const mask = isPair(wire) ? wire.mask : undefined;
  const { code, codec, size } = field;
  if (checked) checkWidth(field, value);
  writeHeader(writer, BASIC_CLASS, code, mask !== undefined, mask === undefined ? size : size * 2);
  codec.write(writer, value);
  if (mask === undefined) return;
  codec.write(writer, mask);
  const { bytes, at: end } = writer;
  for (let at = end - size; checked && at < end; at++)
    bytes[at - size] = (bytes[at - size] ?? 0) & (bytes[at] ?? 0);
}

const usualLength = (field: MatchField | undefined, hasMask: boolean): number | undefined =>
  field && field.size * (hasMask ? 2 : 1);

/** A field's header alone, as table features list them. */
export const oxmId: Codec = {
  read(reader) {
    const { field, extensionName, hasMask, length } = readHeader(reader);
    const id = { field: field?.name ?? extensionName(), has_mask: hasMask };
    return Object.freeze(length === usualLength(field, hasMask) ? id : { ...id, length });
  },
  write(writer, value) {
    const id = asFields(value);
    if (writer.strict) refuseUnknown(id, ['field', 'has_mask', 'length']);
    const { field: name, has_mask: hasMask = false } = id;
    if (typeof hasMask !== 'boolean') throw expected('true or false as has_mask', hasMask);
    const start = writer.at;
    if (isExtension(name)) writeExtensionHeader(writer, name, hasMask);
    else writeHeader(writer, BASIC_CLASS, fieldNamed(name).code, hasMask, 0);
    writer.bytes[start + 3] = asUint(id.length ?? usualLength(FIELDS.get(name), hasMask), 0xff);
  },
};
