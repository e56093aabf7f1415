import { type MetricDescriptor, type MetricType, type Static, type TSchema, Type } from '@caravan/sdk';
import { FIGURES, figuresOf, hasRate, METRIC_TYPES, type Point, perSecond } from '../points.ts';

export const METRICS = '/sdn/v2.0/metrics';

const INTERVAL_WORDS = { 1: 'ONE', 5: 'FIVE', 15: 'FIFTEEN' } as const;
const Text = Type.Optional(Type.String({ maxLength: 255 }));

export const TypeName = Type.String({ enum: METRIC_TYPES });
export const Filter = Type.Object({ name: Text, primary_tag: Text, secondary_tag: Text });
export const AppFilter = Type.Object({ app_id: Text, ...Filter.properties });

export const MetricJson = Type.Object({
  uid: Type.String(),
  app_id: Type.String(),
  name: Type.String(),
  type: TypeName,
  description: Type.String(),
  primary_tag: Type.Optional(Type.String()),
  secondary_tag: Type.Optional(Type.String()),
  jmx: Type.Boolean({ description: 'Always false' }),
  persistence: Type.Boolean(),
  summary_interval: Type.String({ enum: Object.values(INTERVAL_WORDS) }),
});

export const figureSchemas = (schema: TSchema): Record<string, TSchema> =>
  Object.fromEntries(FIGURES.map((name) => [name, Type.Optional(schema)]));

export const PointJson = Type.Object({
  time: Type.String({ format: 'date-time', description: 'The end of the point' }),
  update_time: Type.String({ description: 'The same, as in Tue Mar 04 09:12:00 UTC 2014' }),
  milliseconds_span: Type.String(),
  ...figureSchemas(Type.String()),
});

export function metricJson(metric: MetricDescriptor): Static<typeof MetricJson> {
  return {
    uid: metric.uid,
    app_id: metric.app,
    name: metric.name,
    type: metric.type,
    description: metric.description,
    primary_tag: metric.primaryTag,
    secondary_tag: metric.secondaryTag,
    jmx: false,
    persistence: metric.persistent,
    summary_interval: INTERVAL_WORDS[metric.interval],
  };
}

export function matches(metric: MetricDescriptor, filter: Static<typeof AppFilter>): boolean {
  const fits = (wanted: string | undefined, actual = ''): boolean =>
    wanted === undefined || wanted === actual;
  return (
    fits(filter.app_id, metric.app) &&
    fits(filter.name, metric.name) &&
    fits(filter.primary_tag, metric.primaryTag) &&
    fits(filter.secondary_tag, metric.secondaryTag)
  );
}

const sortKey = ({ app, name, primaryTag = '', secondaryTag = '' }: MetricDescriptor): string =>
  `${app}\0${name}\0${primaryTag}\0${secondaryTag}`;

export function sorted<T>(items: readonly T[], descriptorOf: (item: T) => MetricDescriptor): T[] {
  const keyed = items.map((item) => ({ item, key: sortKey(descriptorOf(item)) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ item }) => item);
}

/** Every number is text, as the original's clients expect. */
export function pointJson(type: MetricType, { end, span, values }: Point): Record<string, string> {
  const figures = figuresOf(type, values);
  if (hasRate(type)) figures.rate = perSecond(figures.count ?? 0, span);
  const date = new Date(end);
  return {
    time: date.toISOString(),
    update_time: date.toUTCString().replace(/^(\w+), (\d+) (\w+) (\d+) (\S+) GMT$/, '$1 $3 $2 $5 UTC $4'),
    milliseconds_span: String(span),
    ...Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, String(value)])),
  };
}
