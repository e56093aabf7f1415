import type { Logger, LogMethod } from '@caravan/kernel/model';

export interface LogRecord {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
  readonly message: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

export function memoryLog(records: LogRecord[], bound: object = {}): Logger {
  const method =
    (level: LogRecord['level']): LogMethod =>
    (first: object | string, second: string = ''): void => {
      const [fields, message] = typeof first === 'string' ? [{}, first] : [first, second];
      records.push({ level, message, fields: { ...bound, ...fields } });
    };
  return {
    debug: method('debug'),
    info: method('info'),
    warn: method('warn'),
    error: method('error'),
    child: (fields) => memoryLog(records, { ...bound, ...fields }),
  };
}
