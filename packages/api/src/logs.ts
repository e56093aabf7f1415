import { type Disposable, token } from '@caravan/kernel/model';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface LogLevels {
  readonly level: LogLevel;
  /** Exceptions, by app id. */
  readonly apps: Readonly<Record<string, LogLevel>>;
}

export interface LogLine {
  /** Rises by one with each line. After a restart it starts higher. */
  readonly sequence: number;
  readonly level: LogLevel;
  readonly app: string | undefined;
  /** As it was written to the file. */
  readonly json: string;
}

/** The controller's log, for tools that show it. To write to it, use `context.log`. */
export interface Logs {
  readonly levels: LogLevels;
  /** Takes effect at once, and lasts until the process ends. */
  setLevels(levels: LogLevels): void;
  /** Paths of the log files. */
  files(): Promise<string[]>;
  /** The latest lines of one app, or of all, oldest first. */
  recent(app?: string): LogLine[];
  /** Hears of each new line, shortly after it was written. */
  follow(listener: (line: LogLine) => void): Disposable;
}

export const Logs = token<Logs>('caravan.logs');
