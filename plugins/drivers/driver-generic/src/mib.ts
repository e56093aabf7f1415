import { isUtf8 } from 'node:buffer';
import { CaravanError, type SnmpValue } from '@caravan/sdk';

export function textOf(value: SnmpValue | undefined): string | undefined {
  if (!(value instanceof Uint8Array)) return undefined;
  const text = Buffer.from(value).toString(isUtf8(value) ? 'utf8' : 'latin1');
  return text.replaceAll('\0', '').trim() || undefined;
}

export const numberOf = (value: SnmpValue | undefined): number | undefined =>
  typeof value === 'number' ? value : undefined;

export function missingMib(mib: string, subject: string): CaravanError {
  const message = `The agent does not show ${mib}, so its ${subject} cannot be read. Check the view of its key.`;
  return new CaravanError('conflict', 'device-missing-mib', message);
}
