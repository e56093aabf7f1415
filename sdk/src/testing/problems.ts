import type { Storm } from '../simulation/index.ts';
import type { LogRecord } from './memory-log.ts';

/** What fails a test when its app is stopped, one line for each. */
export function problemsOf(
  apps: readonly string[],
  logs: readonly LogRecord[],
  expected: ReadonlySet<LogRecord>,
  storms: readonly Storm[],
): string[] {
  const leaks = logs.filter(({ fields }) => fields.leftOpen && apps.includes(String(fields.app)));
  const errors = logs.filter((record) => record.level === 'error' && !expected.has(record));
  return [
    ...leaks.map(
      ({ fields }) =>
        `${fields.app} left ${fields.leftOpen} timer(s), socket(s), server(s) or process listener(s) open. ` +
        'Use context.after or context.every, or end each in context.scope.defer.',
    ),
    ...errors.map(({ fields, message }) => {
      const stack = fields.stack ?? (fields.err instanceof Error ? fields.err.stack : undefined);
      return `${fields.app ?? 'The kernel'} logged an error: ${message}${stack ? `\n${stack}` : ''}`;
    }),
    ...(storms.length > 0 ? [`${storms.length} frame(s) went round a loop. See network.storms.`] : []),
  ];
}
