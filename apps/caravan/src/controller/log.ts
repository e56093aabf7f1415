import { join } from 'node:path';
import {
  type ComponentDescriptor,
  component,
  type Logger,
  type LogLevel,
  type LogLevels,
  Logs,
  perComponent,
} from '@caravan/sdk';
import pino, { type DestinationStream } from 'pino';
import { LogFile } from './log-file.ts';
import { LogTail } from './log-tail.ts';
import { createLogger } from './logger.ts';

const STANDARD_ERROR = 2;

export interface ControllerLog {
  readonly log: Logger;
  /** Provides `Logs`. */
  readonly logs: ComponentDescriptor;
  /** Starts writing to files too. Call it once the data folder is this process's own. */
  keepLogIn(dataDir: string): void;
}

export async function createLog(level: LogLevel, stream?: DestinationStream): Promise<ControllerLog> {
  const output = stream ?? (await standardError());
  const tail = new LogTail();
  let file: LogFile | undefined;
  let levels: LogLevels = { level, apps: {} };
  let exceptions = new Map<string | undefined, LogLevel>();

  const log = createLogger({
    levelOf: (app) => exceptions.get(app) ?? levels.level,
    write(line) {
      const text = `${line.json}\n`;
      file?.write(text);
      tail.add(line);
      output.write(text);
    },
  });
  const logs = perComponent<Logs>((consumer) => ({
    get levels() {
      return levels;
    },
    setLevels(wanted) {
      levels = { level: wanted.level, apps: { ...wanted.apps } };
      exceptions = new Map(Object.entries(levels.apps));
    },
    files: async () => file?.paths() ?? [],
    recent: (app) => tail.recent(app),
    follow: (listener) => tail.follow(consumer, listener),
  }));

  return {
    log,
    logs: component({
      name: 'logs',
      provides: Logs,
      activate(_needs, context) {
        context.addHealthCheck(() =>
          file?.problem ? { status: 'WARN', reason: file.problem } : { status: 'OK' },
        );
        return logs;
      },
    }),
    keepLogIn(dataDir) {
      file = new LogFile(join(dataDir, 'logs'));
    },
  };
}

/** Readable lines on a terminal, and JSON lines anywhere else. Writes at once, so that a crash loses none. */
async function standardError(): Promise<DestinationStream> {
  if (!process.stderr.isTTY) return pino.destination({ dest: STANDARD_ERROR, sync: true });
  const { default: pretty } = await import('pino-pretty');
  const terminal = pretty({
    destination: STANDARD_ERROR,
    sync: true,
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss',
    messageFormat: '{if app}{app}: {end}{msg}',
    ignore: 'app',
  });
  // An escape character in a message would let a switch or a client steer the terminal.
  return { write: (line) => terminal.write(line.replaceAll('\\u001b', '\\ufffd')) };
}
