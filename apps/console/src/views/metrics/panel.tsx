import type { Rest } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { formatCompact } from '../../core/format.ts';
import { useResource } from '../../core/resource.ts';
import { path } from '../../core/rest.ts';
import { Card, Chart, Empty, Loaded, Loading } from '../../widgets/index.ts';
import {
  type Line,
  liveLine,
  type Metric,
  type Reading,
  type StoredPoint,
  storedLine,
  summed,
} from './series.ts';

export const RANGES = { '': 'Live', 1: 'Last hour', 6: 'Last 6 hours', 24: 'Last day', 168: 'Last week' };

export interface PanelProps {
  title: string;
  subtitle?: string;
  /** By label. The metrics of a line are added up. */
  lines: Readonly<Record<string, readonly Metric[]>>;
  /** 0 for the live readings. */
  hours: number;
  readings: readonly Reading[];
  height?: number;
  format?(value: number): string;
}

async function loadLine(rest: Rest, metric: Metric, hours: number): Promise<Line> {
  const own = { FIVE: 5, FIFTEEN: 15 }[metric.summary_interval] ?? 1;
  const interval = Math.max(own, hours <= 6 ? 1 : hours <= 24 ? 5 : 30);
  const query = { interval, start: new Date(Date.now() - hours * 3_600_000).toISOString() };
  const reply = await rest.get<{ metric_values: { datapoints: StoredPoint[] } }>(
    path`/metrics/${metric.uid}/values`,
    { query },
  );
  return storedLine(metric, reply.metric_values.datapoints);
}

export function Panel({
  title,
  subtitle,
  lines,
  hours,
  readings,
  height = 160,
  format = formatCompact,
}: PanelProps): VNode {
  const groups = Object.values(lines);
  const stored = useResource(
    (rest) =>
      Promise.all(
        groups.map(async (metrics) =>
          summed(
            await Promise.all(
              metrics
                .filter((each) => hours > 0 && each.persistence)
                .map((each) => loadLine(rest, each, hours)),
            ),
          ),
        ),
      ),
    [
      hours,
      groups
        .flat()
        .map(({ uid }) => uid)
        .join(),
    ],
    { every: 60_000 },
  );

  function chart(drawn: readonly Line[], otherwise: VNode): VNode {
    const times = [...new Set(drawn.flatMap((line) => [...line.keys()]))].sort((a, b) => a - b);
    if (times.length === 0) return otherwise;
    // The axis spans the whole range, and at least a minute, however little is known.
    const start = (times.at(-1) ?? 0) - Math.max(60_000, hours * 3_600_000);
    if (start < (times[0] ?? 0)) times.unshift(start);
    const series = Object.keys(lines).map((label, index) => ({
      label,
      values: times.map((time) => drawn[index]?.get(time) ?? null),
    }));
    return <Chart label={title} times={times} series={series} height={height} format={format} />;
  }

  const live = groups.map((metrics) => summed(metrics.map((metric) => liveLine(metric, readings))));
  const latest = live[0]?.get(readings.at(-1)?.time ?? 0);
  const unstored = (
    <Empty title="Nothing stored for this time">
      {groups.flat().some((each) => each.persistence)
        ? 'Points are written once a minute.'
        : 'This metric is only served live.'}
    </Empty>
  );
  return (
    <Card
      title={title}
      subtitle={subtitle}
      actions={latest !== undefined && <strong title="Now">{format(latest)}</strong>}
    >
      {hours > 0 ? (
        <Loaded resource={stored}>{(drawn) => chart(drawn, unstored)}</Loaded>
      ) : (
        chart(live, readings.length < 2 ? <Loading label="Measuring" /> : <Empty title="No samples yet" />)
      )}
    </Card>
  );
}
