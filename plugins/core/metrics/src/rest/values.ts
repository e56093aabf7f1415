import { CaravanError, type MetricDescriptor, type Static, Type } from '@caravan/sdk';
import type { Archive } from '../history/archive.ts';
import { DAY_MS, MINUTE_MS, type Point, Summary } from '../points.ts';

/** A week of minutes, and the hour that retention may not have trimmed yet, fit in one reply. */
const MAX_POINTS = 10_500;
const PERIODS: Readonly<Record<string, number>> = {
  ...Object.fromEntries([1, 5, 15, 30, 60].map((minutes) => [minutes, minutes * MINUTE_MS])),
  day: DAY_MS,
  all: Infinity,
};

const Time = Type.Optional(
  Type.String({ maxLength: 40, description: 'yyyy-MM-dd-hh:mm in UTC, or ISO 8601' }),
);

export const ValuesQuery = Type.Object({
  start: Time,
  end: Time,
  interval: Type.Optional(Type.String({ enum: Object.keys(PERIODS), description: 'Minutes, day or all' })),
});

function refuse(code: string, message: string): never {
  throw new CaravanError('invalid', code, message);
}

// A plus sign arrives as a space unless the client has encoded it.
const TIME = /^(\d{4}-\d\d-\d\d)[-+ T](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[-+ ]\d\d:\d\d)?$/;

export function parseTime(name: string, text: string): number {
  const [, day = '', clock, zone = 'Z'] = TIME.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone.replace(' ', '+')}`);
  // `Date` takes 30 February for a day in March.
  if (day && !Number.isNaN(time) && new Date(day).toISOString().startsWith(day)) return time;
  return refuse('bad-time', `${name} must be a time like 2030-01-31-14:05 or 2030-01-31T14:05:00Z.`);
}

/** Without any parameter, the latest point alone. */
export async function readValues(
  archive: Archive,
  metric: MetricDescriptor,
  { start, end, interval }: Static<typeof ValuesQuery>,
): Promise<Point[]> {
  if (interval === undefined) {
    if (start !== undefined || end !== undefined)
      refuse('no-interval', 'With start or end, give interval too: 1, 5, 15, 30, 60, day or all.');
    const latest = await archive.latest(metric.uid);
    return latest ? [latest] : [];
  }
  const period = PERIODS[interval] ?? Infinity;
  if (period < metric.interval * MINUTE_MS)
    refuse(
      'interval-too-fine',
      `${metric.name} has a point every ${metric.interval} minutes. Ask for that or more.`,
    );
  const from = start === undefined ? -Infinity : parseTime('start', start);
  const to = end === undefined ? Infinity : parseTime('end', end);
  if (from > to) refuse('bad-time', 'start is after end.');

  const summary = new Summary(metric.type, period);
  for await (const point of archive.points(metric.uid, from, to)) {
    summary.add(point);
    if (summary.size > MAX_POINTS)
      refuse('too-many-points', `That is over ${MAX_POINTS} points. Ask for less time or a longer interval.`);
  }
  return summary.points();
}
