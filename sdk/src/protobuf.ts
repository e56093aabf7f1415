// Compiled into each bundle that uses it, together with protobufjs.
import { CaravanError, messageOf, type Serializer } from '@caravan/sdk';
import protobuf from 'protobufjs';

/**
 * A serializer for one message of a `.proto` text. Fields that the reader does not know are skipped, and those that
 * the writer did not know read as their defaults, so members on different versions of an app understand each other.
 * Field names are camelCase, enums are names, and 64-bit integers are decimal text.
 */
export function protobufSerializer<T extends object>(proto: string, message: string): Serializer<T> {
  let type: protobuf.Type;
  try {
    const { root } = protobuf.parse(proto.replace(/^\uFEFF/, ''));
    root.resolveAll();
    type = root.lookupType(message);
  } catch (cause) {
    const problem = `Cannot read the message ${message} from the .proto text: ${messageOf(cause)}`;
    throw new CaravanError('invalid', 'bad-proto', problem, { cause });
  }
  return {
    encode: (value) => type.encode(type.fromObject(value)).finish(),
    decode: (bytes) =>
      type.toObject(type.decode(bytes), { defaults: true, enums: String, longs: String }) as T,
  };
}
