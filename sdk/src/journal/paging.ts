import type { Page, RouteReply } from '@caravan/api';
import { CaravanError } from '@caravan/kernel/model';
import { Type } from '@sinclair/typebox';
import { uidsBetween } from './time-uid.ts';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[-+ ]\d\d:?\d\d)?)?$/;
const time = (description: string) => Type.Optional(Type.String({ maxLength: 40, description }));

/** The query parameters of a route that lists a journal, newest first. */
export const journalQuery = {
  start: time('The earliest time, in ISO 8601'),
  end: time('The latest time, in ISO 8601. A date alone includes that whole day'),
  limit: Type.Integer({ default: 1000, minimum: 1, maximum: 1000 }),
  mark: Type.Optional(
    Type.String({ maxLength: 4096, description: 'The X-Next-Mark header of the page before' }),
  ),
};

function parseTime(name: string, text: string | undefined, timeOfDay: string): number | undefined {
  if (text === undefined) return undefined;
  const [, date = '', clock = timeOfDay, zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  // A plus sign that was not escaped arrives as a space.
  const parsed = Date.parse(`${date}T${clock}${zone.replace(' ', '+')}`);
  // Date.parse turns 30 February into March.
  if (date && !Number.isNaN(parsed) && new Date(date).toISOString().startsWith(date)) return parsed;
  throw new CaravanError(
    'invalid',
    'bad-query',
    `Invalid query: ${name} must be a time such as 2030-01-31T08:00:00Z.`,
  );
}

/** The condition on `uid` for a query's `start` and `end`. */
export function journalRange({ start, end }: { start?: string; end?: string }): { gte: string; lt: string } {
  return uidsBetween(parseTime('start', start, '00:00'), parseTime('end', end, '23:59:59.999'));
}

/** Puts the mark of the next page in a header: clients of the original fail on a second key in the body. */
export function pageRows<Row>({ rows, next }: Page<Row>, reply: RouteReply): Row[] {
  if (next) reply.header('X-Next-Mark', next);
  return rows;
}
