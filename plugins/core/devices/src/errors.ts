import { CaravanError, type ErrorKind, messageOf } from '@caravan/sdk';

/** Where something was written in a driver's XML. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

export const placeText = ({ file, line }: Place): string => `${file}:${line}`;

export function xmlError({ file, line }: Place, problem: string): CaravanError {
  const place = { file, line };
  return new CaravanError('invalid', 'device-xml', `${placeText(place)}: ${problem}`, { details: place });
}

export function deviceError(kind: ErrorKind, code: string, message: string): CaravanError {
  return new CaravanError(kind, `device-${code}`, message);
}

/** A driver's own mistake must not look like one of the app that called it. */
export function asDeviceError(cause: unknown, driver: string): CaravanError {
  if (cause instanceof CaravanError) return cause;
  const message = `The driver ${driver} failed: ${messageOf(cause)}`;
  return new CaravanError('failed', 'device-driver-failed', message, { cause });
}
