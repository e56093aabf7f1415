import { Check } from '@sinclair/typebox/value';
import { quote } from '../archive/files.ts';
import { CaravanError } from '../model/errors.ts';
import type { Setting, SettingValue } from '../model/setting.ts';

/** Converts what an operator wrote to the key's type, or throws saying what the key takes. */
export function readSetting(key: string, setting: Setting, written: unknown): SettingValue {
  const value = convert(setting, written);
  const { schema, secret } = setting;
  if (Check(schema, value) && (!schema.enum || schema.enum.includes(value))) return value as SettingValue;
  const given = secret ? '' : `, not ${quote(written)}`;
  throw new CaravanError('invalid', 'bad-config', `${quote(key)} must be ${expectation(setting)}${given}.`);
}

function convert({ schema }: Setting, written: unknown): unknown {
  if (typeof written !== 'string') {
    return schema.type === 'string' && /number|boolean/.test(typeof written) ? String(written) : written;
  }
  const word = written.trim().toLowerCase();
  if (schema.enum) return schema.enum.find((choice: string) => choice.toLowerCase() === word) ?? written;
  if (schema.type === 'string') return written;
  if (schema.type === 'boolean') return word === 'true' || (word === 'false' ? false : written);
  return /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|0x[\da-f]+)$/.test(word) ? Number(word) : written;
}

function expectation({ schema }: Setting): string {
  const { type, minimum, maximum, maxLength, pattern } = schema;
  if (schema.enum) return `one of ${schema.enum.join(', ')}`;
  if (type === 'boolean') return 'true or false';
  if (type === 'string')
    return `text of up to ${maxLength} characters${pattern ? ` that matches ${pattern}` : ''}`;
  const kind = type === 'integer' ? 'a whole number' : 'a number';
  if (minimum === undefined) return maximum === undefined ? kind : `${kind} up to ${maximum}`;
  return maximum === undefined ? `${kind} of ${minimum} or more` : `${kind} from ${minimum} to ${maximum}`;
}
