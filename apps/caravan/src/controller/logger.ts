import {
  type Logger,
  type LogLevel,
  type LogLine,
  type LogMethod,
  messageOf,
  withoutSecrets,
} from '@caravan/sdk';
import pino from 'pino';

const MAX_LINE = 32 * 1024;
const CUT_MESSAGE = 4096;
const RANKS: Readonly<Record<LogLevel, number>> = { debug: 0, info: 1, warn: 2, error: 3 };
const RESERVED = ['level', 'time', 'msg'];

type Fields = Record<string, unknown>;

export interface LogSink {
  levelOf(app: string | undefined): LogLevel;
  write(line: Omit<LogLine, 'sequence'>): void;
}

/** A logger whose level is asked for at each call, whose lines are free of secrets, and which never throws. */
export function createLogger(sink: LogSink): Logger {
  let latest = '';
  const serializer = pino(
    {
      level: 'debug',
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: (plain: unknown) => plain },
    },
    {
      write(line: string) {
        latest = line.trimEnd();
      },
    },
  );
  const serialize = (level: LogLevel, fields: Fields, message: string): string => {
    serializer[level](fields, message);
    return latest;
  };

  function jsonOf(level: LogLevel, bound: Fields, given: object, message: string, app?: string): string {
    const text = withoutSecrets(message);
    try {
      const json = serialize(level, withoutSecrets(merge(bound, given)) as Fields, text);
      return json.length <= MAX_LINE
        ? json
        : serialize(level, { app, cut: json.length }, text.slice(0, CUT_MESSAGE));
    } catch (error) {
      return serialize(level, { app, unprintable: messageOf(error) }, text.slice(0, CUT_MESSAGE));
    }
  }

  function loggerWith(bound: Fields): Logger {
    const method =
      (level: LogLevel): LogMethod =>
      (first: object | string, second?: string): void => {
        const given = typeof first === 'object' && first !== null ? first : undefined;
        const tag = bound.app ?? (given as Fields | undefined)?.app;
        const app = typeof tag === 'string' ? tag : undefined;
        if (RANKS[level] < RANKS[sink.levelOf(app)]) return;
        const message = messageOf(given ? (second ?? (given instanceof Error ? given : '')) : first);
        try {
          sink.write({ level, app, json: jsonOf(level, bound, given ?? {}, message, app) });
        } catch {
          // Standard error is closed or full, so there is nowhere left to say so.
        }
      };
    return {
      debug: method('debug'),
      info: method('info'),
      warn: method('warn'),
      error: method('error'),
      child: (fields) => loggerWith(merge(bound, fields)),
    };
  }
  return loggerWith({});
}

/** A field that would replace the line's own level, time, message or app gets `_` before its name. */
function merge(bound: Fields, given: object): Fields {
  const fields = { ...bound };
  for (const [name, value] of Object.entries(given instanceof Error ? { err: given } : given)) {
    const taken = RESERVED.includes(name) || (name === 'app' && (bound.app ?? value) !== value);
    fields[taken ? `_${name}` : name] = value instanceof Error ? pino.stdSerializers.err(value) : value;
  }
  return fields;
}
