import { MESSAGE_TYPES, MESSAGES } from './layout/messages.ts';
import { HEADER_LENGTH, OF_VERSIONS, WIRE_VERSIONS } from './model/basics.ts';
import { DecodeError } from './model/errors.ts';
import type { Message, MessageType } from './model/message.ts';
import type { Fields } from './wire/codec.ts';
import { Reader } from './wire/reader.ts';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Reads the message that begins at `start`; bytes after its end are ignored. The result is frozen and
 * shares no memory with `bytes`.
 * @throws DecodeError for any bytes that are no message.
 */
export function decode(bytes: Uint8Array, start = 0): Message {
  const buffer = asBuffer(bytes);
  const available = Math.max(0, buffer.length - start);
  if (available < HEADER_LENGTH) {
    throw new DecodeError(
      `The message is cut off: a header has ${HEADER_LENGTH} bytes, but only ${available} remain`,
      start,
    );
  }
  const wireVersion = buffer.readUInt8(start);
  const code = buffer.readUInt8(start + 1);
  const era = OF_VERSIONS.findLastIndex((known) => WIRE_VERSIONS[known] <= wireVersion);
  const version = OF_VERSIONS[era];
  const type = MESSAGE_TYPES.nameOf(code, era) as MessageType | undefined;
  const isForeign = !version || WIRE_VERSIONS[version] !== wireVersion;
  if (isForeign && type !== 'hello') {
    const supported = OF_VERSIONS.map((known) => `${WIRE_VERSIONS[known]} (${known})`).join(' and ');
    throw new DecodeError(`The version byte is ${wireVersion}; the supported ones are ${supported}`, start);
  }
  if (!type) throw new DecodeError(`Version ${version} has no message type ${code}`, start + 1);

  const message: Fields = { version, type, xid: buffer.readUInt32BE(start + 4) };
  if (isForeign) message.wire_version = wireVersion;
  const reader = new Reader(buffer, start, buffer.length, era, 'input');
  reader.within(`${type} message`, buffer.readUInt16BE(start + 2), HEADER_LENGTH, () => {
    reader.take(HEADER_LENGTH);
    MESSAGES[type].readInto(reader, message);
  });
  return Object.freeze(message) as unknown as Message;
}
