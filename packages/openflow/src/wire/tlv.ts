import { DecodeError, EncodeError } from '../model/errors.ts';
import { asFields, type Codec, type Fields, type Layout, refuseUnknown, writeAt } from './codec.ts';
import { paddingFor } from './reader.ts';
import { rest, u16, u32 } from './scalars.ts';
import { EMPTY, required, struct } from './structures.ts';
import type { Vocabulary } from './vocabulary.ts';

/** How an item reaches a multiple of 8 bytes: with padding that its length counts, or leaves out, or not at all. */
type Padding = 'counted' | 'uncounted' | 'none';

const TLV_HEADER = 4;
const unknownCode = required(u16);

export const EXPERIMENTER = struct({ experimenter: required(u32), data: rest });

/** An item of type, length and value. A type that is not in `layouts` has no fields. */
export function tlv(types: Vocabulary, padding: Padding, layouts: Readonly<Record<string, Layout>>): Codec {
  const { what } = types;
  const table = new Map<unknown, Layout>(Object.entries({ unknown: struct({ data: rest }), ...layouts }));
  return {
    read(reader) {
      const code = reader.peek(0);
      const length = reader.peek(2);
      if (padding === 'counted' && paddingFor(length) !== 0) {
        throw new DecodeError(`The ${what} has length ${length}, which is no multiple of 8`, reader.at);
      }
      const type = types.nameOf(code, reader.era);
      const item: Fields = type ? { type } : { type: 'unknown', code };
      reader.within(what, length, TLV_HEADER, () => {
        reader.take(TLV_HEADER);
        (table.get(item.type) ?? EMPTY).readInto(reader, item);
        if (padding === 'counted' && reader.left < 8) reader.take(reader.left);
      });
      // Some switches leave the last item's padding off.
      if (padding === 'uncounted') reader.take(Math.min(reader.left, paddingFor(length)));
      return Object.freeze(item);
    },
    write(writer, value) {
      const item = asFields(value);
      const start = writer.at;
      const layout = table.get(item.type) ?? EMPTY;
      const isUnknown = item.type === 'unknown';
      writeAt('code', unknownCode, writer, isUnknown ? item.code : types.codeOf(item.type, writer.era));
      const name = isUnknown && types.nameOf(item.code as number, writer.era);
      if (name) throw new EncodeError(`The ${what} with code ${item.code} is ${name}; write it by that name`);
      if (writer.strict) refuseUnknown(item, ['type', ...(isUnknown ? ['code'] : []), ...layout.names]);
      writer.take(2);
      layout.writeFrom(writer, item);
      const unpadded = writer.at - start;
      if (padding !== 'none') writer.take(paddingFor(unpadded));
      writer.view.setUint16(start + 2, padding === 'counted' ? writer.at - start : unpadded);
    },
  };
}
