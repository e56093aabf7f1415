import type { Extension } from '@caravan/sdk';
import type { Fields, JsonObject } from './structure.ts';
import { bytes, hex, uint } from './values.ts';

/** The keys of a vendor's action or instruction, or of one whose type the spec does not define. */
export const EXTENSION_KEYS = ['experimenter', 'unknown'] as const;

export function readExtension(key: string, fields: Fields): Extension {
  const data = fields.optional('data', bytes.read);
  return key === 'experimenter'
    ? { type: 'experimenter', experimenter: fields.required(key, hex(32).read), data }
    : { type: 'unknown', code: fields.required(key, uint(16).read), data };
}

export function extensionJson(extension: Extension): JsonObject {
  const head =
    extension.type === 'experimenter'
      ? { experimenter: hex(32).write(extension.experimenter) }
      : { unknown: extension.code };
  return extension.data?.length ? { ...head, data: bytes.write(extension.data) } : head;
}
