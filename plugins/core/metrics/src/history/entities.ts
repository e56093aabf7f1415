import { entity, type RowOf, Type } from '@caravan/sdk';
import { INTERVALS } from '../descriptor.ts';
import { HOUR_MS, METRIC_TYPES, type Point } from '../points.ts';

/** One controller's series of one metric. The key is `<controller>/<uid>`. */
export const StoredSeries = entity({
  name: 'series',
  version: 1,
  key: 'key',
  fields: Type.Object({
    key: Type.String(),
    appName: Type.String(),
    descriptor: Type.Object({
      uid: Type.String(),
      app: Type.String(),
      type: Type.Union(METRIC_TYPES.map((type) => Type.Literal(type))),
      name: Type.String(),
      primaryTag: Type.Optional(Type.String()),
      secondaryTag: Type.Optional(Type.String()),
      description: Type.String(),
      interval: Type.Union(INTERVALS.map((minutes) => Type.Literal(minutes))),
      persistent: Type.Boolean(),
    }),
    /** The latest hour that has a chunk. */
    lastHour: Type.Integer(),
  }),
});
export type SeriesRow = RowOf<typeof StoredSeries>;

/** An hour of one series, which takes a fraction of the space and deletions of a row for each point. */
export const Chunk = entity({
  name: 'chunks',
  version: 1,
  key: 'key',
  fields: Type.Object({
    key: Type.String(),
    /** Who wrote last, and the serial number of its latest point. */
    writer: Type.String(),
    serial: Type.Integer(),
    /** Each is start and end, counted from the hour, then span and values. */
    points: Type.Array(Type.Array(Type.Number())),
  }),
});
export type ChunkRow = RowOf<typeof Chunk>;

const HOUR_DIGITS = 8;
export const LAST_HOUR = 10 ** HOUR_DIGITS - 1;

export const hourOf = (time: number): number => Math.min(Math.max(Math.floor(time / HOUR_MS), 0), LAST_HOUR);

/** Sorts by series, then by time. */
export const chunkKey = (seriesKey: string, hour: number): string =>
  `${seriesKey}/${String(hour).padStart(HOUR_DIGITS, '0')}`;

const originOf = (key: string): number => Number(key.slice(-HOUR_DIGITS)) * HOUR_MS;

export function pack(key: string, points: readonly Point[]): number[][] {
  const origin = originOf(key);
  return points.map(({ start, end, span, values }) => [start - origin, end - origin, span, ...values]);
}

export function unpack({ key, points }: ChunkRow): Point[] {
  const origin = originOf(key);
  return points.map(([start = 0, end = 0, span = 1, ...values]) => ({
    start: origin + start,
    end: origin + end,
    span,
    values,
  }));
}
