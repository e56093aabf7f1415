import type { Logger } from '@caravan/kernel/model';
import pino from 'pino';
import type { Settings } from '../start/settings.ts';

const STANDARD_ERROR = 2;

/** Readable lines on a terminal, and JSON lines anywhere else. Writes at once, so that a crash loses none. */
export async function createLog(level: Settings['logLevel']): Promise<Logger> {
  const options = { level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime };
  if (!process.stderr.isTTY) return pino(options, pino.destination({ dest: STANDARD_ERROR, sync: true }));
  const { default: pretty } = await import('pino-pretty');
  return pino(
    options,
    pretty({ destination: STANDARD_ERROR, sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss' }),
  );
}
