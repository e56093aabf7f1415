import { DecodeError } from '../model/errors.ts';
import { asFields, type Codec, type Fields, located } from '../wire/codec.ts';
import { paddingFor } from '../wire/reader.ts';
import type { Writer } from '../wire/writer.ts';
import { checkPrerequisite, fieldNamed, type MatchField } from './fields.ts';
import { isExtension, readOxm, writeExtension, writeField } from './oxm.ts';

const OXM_MATCH = 1;
const MATCH_HEADER = 4;

/** Writes a field after those that it needs. `written` has a bit for each: all prerequisites have codes below 31. */
function writeInOrder(writer: Writer, field: MatchField, match: Fields, written: number): number {
  const bit = field.code < 31 ? 1 << field.code : 0;
  if (written & bit) return written;
  checkPrerequisite(field, match);
  const before = field.needs ? writeInOrder(writer, fieldNamed(field.needs.field), match, written) : written;
  writeField(writer, field, match[field.name], true);
  return before | bit;
}

function oxmMatch(checked: boolean): Codec {
  return {
    read(reader) {
      const type = reader.peek(0);
      if (type !== OXM_MATCH)
        throw new DecodeError(`The match has type ${type}; only OXM (1) is defined`, reader.at);
      const length = reader.peek(2);
      const match: Fields = {};
      reader.within('match', length, MATCH_HEADER, () => {
        reader.take(MATCH_HEADER);
        while (reader.left > 0) {
          const start = reader.at;
          const [name, value] = readOxm(reader, true);
          if (name in match) throw new DecodeError(`The match has the field ${name} twice`, start);
          match[name] = value;
        }
      });
      reader.take(paddingFor(length));
      return Object.freeze(match);
    },
    write(writer, value) {
      const match = asFields(value);
      const start = writer.take(MATCH_HEADER);
      let written = 0;
      for (const name in match) {
        if (match[name] === undefined) continue;
        try {
          if (isExtension(name)) writeExtension(writer, name, match[name]);
          else if (checked) written = writeInOrder(writer, fieldNamed(name), match, written);
          else writeField(writer, fieldNamed(name), match[name], false);
        } catch (error) {
          throw located(error, name);
        }
      }
      writer.view.setUint32(start, (OXM_MATCH << 16) | (writer.at - start));
      writer.take(paddingFor(writer.at - start));
    },
  };
}

export const checkedMatch13 = oxmMatch(true);
/** For what a switch reports, where the rules on prerequisites do not hold. */
export const verbatimMatch13 = oxmMatch(false);
