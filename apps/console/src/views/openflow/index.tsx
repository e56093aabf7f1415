import type { VNode } from 'preact';
import { formatTime } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { navigate } from '../../core/router.ts';
import { type Column, Page, Tabs } from '../../widgets/index.ts';
import type { ViewProps } from '../index.ts';
import { Listing, useList } from '../network/listing.tsx';
import { nameOf, type Switch, versionOf } from '../network/switches.ts';
import { Sequencer } from './sequencer.tsx';
import { SwitchPage } from './switch-page.tsx';
import { Trace } from './trace.tsx';
import './openflow.css';

interface FlowClass {
  readonly id: string;
  readonly description: string;
  readonly owner?: string;
  readonly priority: number;
  readonly match_fields: readonly string[];
  readonly actions: readonly string[];
}

const TABS = { '': 'Switches', classes: 'Flow classes', sequencer: 'Sequencer', trace: 'Message trace' };

const SWITCHES: readonly Column<Switch>[] = [
  { title: 'Switch', value: nameOf },
  { title: 'Dpid', width: 196, mono: true, value: ({ dpid }) => dpid },
  { title: 'OpenFlow', width: 100, value: versionOf, tone: () => 'neutral' },
  { title: 'Address', width: 130, value: ({ device_ip }) => device_ip },
  { title: 'Hardware', optional: true, value: ({ hw }) => hw },
  {
    title: 'Connected',
    width: 144,
    optional: true,
    value: ({ ready }) => ready,
    render: ({ ready }) => formatTime(ready),
  },
];

const CLASSES: readonly Column<FlowClass>[] = [
  { title: 'Priority', width: 84, mono: true, value: ({ priority }) => priority },
  { title: 'Class', width: 220, value: ({ id }) => id },
  { title: 'Purpose', value: ({ description }) => description },
  { title: 'Does', width: 100, value: ({ actions }) => actions.join(', ').toLowerCase() },
  {
    title: 'Matches',
    width: 220,
    mono: true,
    optional: true,
    value: ({ match_fields }) => match_fields.join(', ').toLowerCase(),
  },
];

function Switches(): VNode {
  const switches = useList<Switch>('/of/datapaths', 'datapaths', { topics: ['topology'], every: 10_000 });
  return (
    <Listing
      of={switches}
      label="Switches"
      columns={SWITCHES}
      rowKey={({ dpid }) => dpid}
      empty="No switch is connected"
      onOpen={({ dpid }) => navigate('openflow', dpid)}
    />
  );
}

function Classes(): VNode {
  const classes = useList<FlowClass>('/of/classes', 'classes', { topics: ['apps'], every: 10_000 });
  return (
    <Listing
      of={classes}
      label="Flow classes"
      columns={CLASSES}
      rowKey={({ id }) => id}
      empty="No flow classes"
    />
  );
}

const SECTIONS = { '': Switches, classes: Classes, sequencer: Sequencer, trace: Trace };

export default function OpenFlow({ ctx, sub }: ViewProps): VNode {
  if (!Object.hasOwn(SECTIONS, ctx)) return <SwitchPage key={ctx} dpid={ctx} sub={sub} />;
  const Section = SECTIONS[ctx as keyof typeof SECTIONS];
  return (
    <Page title="OpenFlow" subtitle="What the switches hold, and what passes between them and the apps" fill>
      <Tabs tabs={TABS} current={ctx} href={(id) => href('openflow', id)} />
      <Section />
    </Page>
  );
}
