import type { Tone } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { sentence } from '../../core/format.ts';
import { useResource } from '../../core/resource.ts';
import { Badge, type Column, Facts, Loaded, openDialog, Table } from '../../widgets/index.ts';

interface Component {
  readonly id: string;
  readonly app: string;
  readonly bundle: string;
  readonly state: string;
  readonly provides: readonly { service: string }[];
  readonly references: readonly {
    name: string;
    service: string;
    cardinality: string;
    boundTo: readonly string[];
  }[];
}

const TONES: Readonly<Record<string, Tone>> = { active: 'good', waiting: 'warning', failed: 'critical' };
const names = (list: readonly { service: string }[]): string => list.map(({ service }) => service).join(', ');

const COLUMNS: readonly Column<Component>[] = [
  { title: 'Component', value: ({ id, app }) => id.replace(`${app}.`, '') },
  { title: 'Bundle', width: 110, value: ({ bundle }) => bundle },
  {
    title: 'State',
    width: 110,
    value: ({ state }) => sentence(state),
    tone: ({ state }) => TONES[state] ?? 'info',
  },
  { title: 'Provides', mono: true, value: ({ provides }) => names(provides) },
  { title: 'Needs', mono: true, value: ({ references }) => names(references) },
];

function show({ id, bundle, state, provides, references }: Component): void {
  const needs = references.map(({ name, service, cardinality, boundTo }) => (
    <p key={name}>
      <code>{service}</code> ({cardinality}){' '}
      {boundTo.length > 0 ? `from ${boundTo.join(', ')}` : <Badge>Not bound</Badge>}
    </p>
  ));
  openDialog(id, () => (
    <Facts
      facts={{
        Bundle: bundle,
        State: sentence(state),
        Provides: names(provides),
        Needs: needs.length > 0 && needs,
      }}
    />
  ));
}

export function Components({ app }: { app: string }): VNode {
  const components = useResource(
    async (rest) =>
      (await rest.get<{ components: Component[] }>('/wiring')).components.filter((each) => each.app === app),
    [app],
    { topics: ['apps'], every: 5000 },
  );
  return (
    <Loaded resource={components}>
      {(rows) => (
        <Table
          label="Components"
          columns={COLUMNS}
          rows={rows}
          rowKey={({ id }) => id}
          onOpen={show}
          empty="None of its components is loaded"
        />
      )}
    </Loaded>
  );
}
