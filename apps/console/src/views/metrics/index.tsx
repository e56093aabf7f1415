import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { formatBytes, formatCompact, sentence } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { navigate } from '../../core/router.ts';
import { type Column, Empty, Loaded, Page, Select, Table, Tabs } from '../../widgets/index.ts';
import type { ViewProps } from '../index.ts';
import { Panel, type PanelProps, RANGES } from './panel.tsx';
import { type Metric, measureOf, type Reading } from './series.ts';

const READ_MS = 2000;
const KEPT_READINGS = 150;
const OWN_APP = 'caravan.metrics';

const perSecond = (value: number): string => `${formatCompact(value)}/s`;

const OVERVIEW: readonly (Pick<PanelProps, 'title' | 'format'> & { names: Record<string, string> })[] = [
  {
    title: 'Packets',
    format: perSecond,
    names: { In: 'openflow.packets_in', Out: 'openflow.packets_out', Unhandled: 'openflow.packets_lost' },
  },
  {
    title: 'OpenFlow messages',
    format: perSecond,
    names: { In: 'openflow.messages_in', Out: 'openflow.messages_out' },
  },
  {
    title: 'Processor',
    format: (share) => `${formatCompact(share * 100)}%`,
    names: { Process: 'process.cpu.seconds', 'Event loop': 'event_loop.busy.seconds' },
  },
  {
    title: 'Memory',
    format: (bytes) =>
      formatBytes(bytes > 2 ** 23 && bytes < 2 ** 30 ? Math.round(bytes / 2 ** 20) * 2 ** 20 : bytes),
    names: { Resident: 'process.resident.bytes', Heap: 'process.heap.used.bytes' },
  },
  {
    title: 'Event loop delay',
    format: (ms) => `${formatCompact(ms)} ms`,
    names: { Mean: 'event_loop.delay' },
  },
  { title: 'REST requests', format: perSecond, names: { Requests: 'http.requests' } },
];

const tagsOf = ({ primary_tag, secondary_tag }: Metric): string =>
  [primary_tag, secondary_tag].filter(Boolean).join(' · ');
const figureOf = ({ value, ratio, mean, count }: Metric): number | undefined =>
  value ?? ratio ?? mean ?? count;

const COLUMNS: readonly Column<Metric>[] = [
  { title: 'Metric', value: ({ name }) => name },
  { title: 'Tags', value: tagsOf },
  { title: 'App', width: 170, value: ({ app_id }) => app_id },
  { title: 'Type', width: 130, optional: true, value: ({ type }) => sentence(type) },
  {
    title: 'Now',
    width: 90,
    align: 'right',
    value: figureOf,
    render: (each) => (figureOf(each) === undefined ? '–' : formatCompact(figureOf(each) ?? 0)),
  },
];

type Shown = Pick<PanelProps, 'hours' | 'readings'> & { metrics: readonly Metric[] };

function Overview({ metrics, ...shown }: Shown): VNode {
  const named = (wanted: string): Metric[] =>
    metrics.filter(({ app_id, name }) => app_id === OWN_APP && name === wanted);
  return (
    <div class="grid">
      {OVERVIEW.map(({ names, ...panel }) => (
        <Panel
          key={panel.title}
          {...panel}
          {...shown}
          lines={Object.fromEntries(Object.entries(names).map(([label, name]) => [label, named(name)]))}
        />
      ))}
    </div>
  );
}

function Explorer({ metrics, uid, ...shown }: Shown & { uid: string }): VNode {
  const metric = metrics.find((each) => each.uid === uid);
  const label = metric && { level: 'Value', rate: 'Per second', mean: 'Mean' }[measureOf(metric)];
  return (
    <>
      {metric && (
        <Panel
          {...shown}
          title={`${metric.name} ${tagsOf(metric)}`}
          subtitle={metric.description}
          lines={{ [String(label)]: [metric] }}
          format={measureOf(metric) === 'rate' ? perSecond : undefined}
          height={140}
        />
      )}
      {uid && !metric && <Empty title="This metric is no longer registered" />}
      <Table
        label="Metrics"
        columns={COLUMNS}
        rows={metrics}
        rowKey={(each) => each.uid}
        selected={uid}
        onOpen={(each) => navigate('metrics', 'all', each.uid)}
      />
    </>
  );
}

export default function Metrics({ ctx, sub }: ViewProps): VNode {
  const tab = ctx === 'all' ? ctx : '';
  const [range, setRange] = useState('');
  const history = useRef<readonly Reading[]>([]);
  const live = useResource(
    async (rest) => {
      const { time, metrics } = await rest.get<{ time: string; metrics: Metric[] }>('/metrics/live', {
        query: { app_id: tab ? undefined : OWN_APP },
      });
      // There can be ten thousand, so only those on a chart are remembered.
      const charted = metrics.filter(
        ({ uid, name }) => uid === sub || OVERVIEW.some(({ names }) => Object.values(names).includes(name)),
      );
      history.current = [
        ...history.current,
        { time: Date.parse(time), metrics: new Map(charted.map((each) => [each.uid, each])) },
      ].slice(-KEPT_READINGS);
      return { metrics, readings: history.current };
    },
    [tab],
    { every: READ_MS },
  );
  return (
    <Page
      title="Metrics"
      subtitle="What this controller and its apps measure"
      fill={tab === 'all'}
      actions={<Select label="Time range" value={range} options={RANGES} onChange={setRange} />}
    >
      <Tabs tabs={{ '': 'Overview', all: 'All metrics' }} current={tab} href={(id) => href('metrics', id)} />
      <Loaded resource={live}>
        {(data) =>
          tab ? (
            <Explorer {...data} hours={Number(range)} uid={sub} />
          ) : (
            <Overview {...data} hours={Number(range)} />
          )
        }
      </Loaded>
    </Page>
  );
}
