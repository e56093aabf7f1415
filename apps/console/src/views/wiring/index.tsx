import type { VNode } from 'preact';
import { plural, sentence } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { navigate } from '../../core/router.ts';
import { Card, type Column, Empty, Loaded, Notice, Page, Select, Table } from '../../widgets/index.ts';
import type { ViewProps } from '../index.ts';
import { asColumns, asRing, Diagram, Legend } from './diagram.tsx';
import {
  appGraph,
  type Component,
  focusGraph,
  isMissing,
  isOptional,
  localName,
  type Reference,
  toneOf,
} from './model.ts';
import './wiring.css';

type Need = Reference & { readonly component: Component };

const NEEDS: readonly Column<Need>[] = [
  { title: 'Component', value: ({ component }) => localName(component) },
  { title: 'Service', value: ({ service, target }) => (target ? `${service} ${target}` : service) },
  {
    title: 'Kind',
    width: 140,
    value: (each) => `${isOptional(each) ? 'Optional' : 'Mandatory'} ${each.cardinality}`,
  },
  {
    title: 'State',
    width: 100,
    value: ({ boundTo }) => (boundTo.length > 0 ? 'Bound' : 'Unbound'),
    tone: (each) => (each.boundTo.length > 0 ? 'good' : isOptional(each) ? 'neutral' : 'critical'),
  },
  { title: 'Bound to', optional: true, value: ({ boundTo }) => boundTo.join(', ') },
  { title: 'Policy', width: 90, optional: true, value: ({ policy }) => sentence(policy) },
];

const COMPONENTS: readonly Column<Component>[] = [
  { title: 'Component', value: ({ id }) => id },
  { title: 'State', width: 110, value: ({ state }) => sentence(state), tone: toneOf },
  {
    title: 'Provides',
    value: ({ provides }) => [...new Set(provides.map(({ service }) => service))].join(', '),
  },
  {
    title: 'Bound',
    width: 90,
    align: 'right',
    value: ({ references }) =>
      `${references.filter(({ boundTo }) => boundTo.length > 0).length} of ${references.length}`,
  },
];

const MAX_TROUBLES = 5;

function Troubles({ among, all }: { among: readonly Component[]; all: readonly Component[] }): VNode | null {
  const troubled = among.filter(({ state }) => state === 'waiting' || state === 'failed');
  if (troubled.length === 0) return null;
  return (
    <Notice tone="warning">
      {troubled.slice(0, MAX_TROUBLES).map((each) => (
        <p key={each.id}>
          <a href={href('wiring', each.app, each.id)}>{each.id}</a>{' '}
          {each.state === 'failed'
            ? 'has failed'
            : `waits for ${
                each.references
                  .filter((need) => isMissing(need, all))
                  .map(({ service }) => service)
                  .join(', ') || 'a provider that fits its needs'
              }`}
          .
        </p>
      ))}
      {troubled.length > MAX_TROUBLES && <p>And {troubled.length - MAX_TROUBLES} more.</p>}
    </Notice>
  );
}

function Overview({ all }: { all: readonly Component[] }): VNode {
  const { boxes, wires } = appGraph(all);
  return (
    <>
      <Troubles among={all} all={all} />
      <Card
        title={plural(boxes.length, 'app')}
        subtitle="Each with its active components. Open one to see inside."
        actions={<Legend />}
      >
        <Diagram kind="ring" wires={wires} arrange={(width) => asRing(boxes, width)} />
      </Card>
      <Table
        label="Components"
        columns={COMPONENTS}
        rows={all}
        rowKey={({ id }) => id}
        height={440}
        onOpen={({ app, id }) => navigate('wiring', app, id)}
      />
    </>
  );
}

function Focus({ all, ctx, sub }: ViewProps & { all: readonly Component[] }): VNode {
  const focus = all.filter(({ app, id }) => app === ctx && (!sub || id === sub));
  if (focus.length === 0)
    return (
      <Empty title="Not in the wiring">
        No running app has {sub ? `the component ${sub}` : `the id ${ctx}`}.
      </Empty>
    );
  const { columns, wires } = focusGraph(focus, all);
  const needs = focus.flatMap((component) => component.references.map((each) => ({ ...each, component })));
  return (
    <>
      <Troubles among={focus} all={all} />
      <Card
        title={sub ? `Bundle ${focus[0]?.bundle}` : plural(focus.length, 'component')}
        actions={<Legend />}
      >
        <div class="diagram-heads muted">
          <span>Needs</span>
          <span>{sub ? 'Component' : 'Components'}</span>
          <span>{columns[2]?.length ? 'Used by' : `Used by no other ${sub ? 'component' : 'app'}`}</span>
        </div>
        <Diagram kind="columns" wires={wires} arrange={(width) => asColumns(columns, width)} />
      </Card>
      <Table
        label="References"
        columns={NEEDS}
        rows={needs}
        rowKey={({ component, name }) => `${component.id} ${name}`}
        height={440}
        empty="It needs no service"
      />
    </>
  );
}

export default function Wiring({ ctx, sub }: ViewProps): VNode {
  const wiring = useResource(
    async (rest) => (await rest.get<{ components: Component[] }>('/wiring')).components,
    [],
    { topics: ['apps'], every: 5000 },
  );
  const apps = Object.fromEntries(wiring.data?.map(({ app }) => [app, app]).sort() ?? []);
  const back = sub
    ? { title: ctx, href: href('wiring', ctx) }
    : ctx
      ? { title: 'Wiring', href: href('wiring') }
      : undefined;
  return (
    <Page
      title={sub.replace(`${ctx}.`, '') || ctx || 'Wiring'}
      back={back}
      subtitle="Components and the services that bind them"
      actions={
        <Select
          label="Focus on an app"
          value={ctx}
          options={{ '': 'All apps', ...apps }}
          onChange={(app) => navigate('wiring', app)}
        />
      }
    >
      <Loaded resource={wiring}>
        {(all) => (ctx ? <Focus all={all} ctx={ctx} sub={sub} /> : <Overview all={all} />)}
      </Loaded>
    </Page>
  );
}
