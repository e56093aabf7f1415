import { CaravanError, messageOf } from '@caravan/kernel/model';
import { type OutputOptions, printable } from '../output.ts';

export interface RestLogLine {
  readonly sequence: number;
  readonly time: string;
  readonly level: string;
  readonly msg: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** Writes what happens as text, or with `--json` as one object a line. */
export class Reporter {
  constructor(private readonly options: OutputOptions) {}

  event(event: string, data: object, ...lines: string[]): void {
    const text = this.options.json ? JSON.stringify({ event, ...data }) : printable(lines.join('\n'));
    process.stdout.write(`${text}\n`);
  }

  problem(error: unknown): void {
    const code = error instanceof CaravanError ? error.code : 'failed';
    const message = messageOf(error);
    this.event('problem', { code, message }, message);
  }

  log(line: RestLogLine): void {
    const { stack, ...fields } = line.fields;
    const head = [
      new Date(line.time).toTimeString().slice(0, 8),
      line.level.toUpperCase().padEnd(5),
      line.msg,
      ...Object.entries(fields).map(([key, value]) => `${key}=${JSON.stringify(value)}`),
    ];
    this.event('log', line, head.join(' '), ...(stack ? [String(stack)] : []));
  }
}
