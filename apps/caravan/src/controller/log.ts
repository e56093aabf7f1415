import type { Logger } from '@caravan/kernel/model';
import pino, { type DestinationStream } from 'pino';
import type { Settings } from '../start/settings.ts';

const STANDARD_ERROR = 2;

export async function createLog(level: Settings['logLevel']): Promise<Logger> {
  const log: Logger = pino(
    { level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime },
    await output(),
  );
  return log;
}

/** Readable lines on a terminal, and JSON lines anywhere else. Writes at once, so that a crash loses none. */
async function output(): Promise<DestinationStream> {
  if (!process.stderr.isTTY) return pino.destination({ dest: STANDARD_ERROR, sync: true });
  const { default: pretty } = await import('pino-pretty');
  return pretty({ destination: STANDARD_ERROR, sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss' });
}
