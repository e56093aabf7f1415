import { MESSAGE_TYPES, MESSAGES } from './layout/messages.ts';
import { OF_VERSIONS, type OfVersion, WIRE_VERSIONS } from './model/basics.ts';
import type { MessageDraft, MessageType } from './model/message.ts';
import { asFields, expected, type Fields, located, refuseUnknown, writeAt } from './wire/codec.ts';
import { u8, u32 } from './wire/scalars.ts';
import { Writer } from './wire/writer.ts';

const scratch = new Writer();

/** Leaves the message at the start of `scratch` and gives its length. */
function write(message: Fields, version: unknown, xid: unknown, strict: boolean): number {
  const era = OF_VERSIONS.indexOf(version as OfVersion);
  if (era < 0)
    throw expected(`the version ${OF_VERSIONS.map((known) => `"${known}"`).join(' or ')}`, version);
  const code = MESSAGE_TYPES.codeOf(message.type, era);
  const type = message.type as MessageType;
  const layout = MESSAGES[type];
  const writer = scratch.restart(era, strict);
  try {
    if (strict) refuseUnknown(message, ['version', 'type', 'xid', ...layout.names]);
    const foreignVersion = type === 'hello' ? message.wire_version : undefined;
    writeAt('wire_version', u8, writer, foreignVersion ?? WIRE_VERSIONS[version as OfVersion]);
    writer.bytes[writer.take(3)] = code;
    writeAt('xid', u32, writer, xid);
    layout.writeFrom(writer, message);
  } catch (error) {
    throw located(error, type);
  }
  writer.view.setUint16(2, writer.at);
  return writer.at;
}

/** For values that no compiler has checked. */
export function encodeUntyped(value: unknown, strict: boolean): Buffer {
  const message = asFields(value);
  return Buffer.from(scratch.bytes.subarray(0, write(message, message.version, message.xid, strict)));
}

/** @throws EncodeError, VersionMismatchError or PrerequisiteError. */
export function encode(
  message: MessageDraft & { readonly version: OfVersion; readonly xid?: number },
): Buffer {
  return encodeUntyped(message, false);
}

/**
 * Encodes into a buffer of the caller's and gives the offset after the message, or -1 if it does not fit.
 * When it fails or throws, `target` is untouched.
 */
export function encodeInto(
  target: Uint8Array,
  offset: number,
  draft: MessageDraft,
  version: OfVersion,
  xid: number,
): number {
  const length = write(asFields(draft), version, xid, false);
  if (offset + length > target.length) return -1;
  scratch.bytes.copy(target, offset, 0, length);
  return offset + length;
}
