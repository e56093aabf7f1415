import type { VNode } from 'preact';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { navigate } from '../../core/router.ts';
import { useIsAdmin } from '../../core/session.ts';
import { DropZone } from '../../widgets/drop-zone.tsx';
import { Badge, type Column, Loaded, Page, Table } from '../../widgets/index.ts';
import { type App, HEALTH, type Health, healthOf, isLeaving, listApps, standingOf } from './model.ts';
import { openUpload } from './upload.tsx';

type Row = App & { readonly health?: Health };

const COLUMNS: readonly Column<Row>[] = [
  {
    title: 'Name',
    value: ({ name, uid }) => `${name} ${uid}`,
    render: ({ name, uid, shipped }) => (
      <span class="row">
        <a class="clip" href={href('apps', uid)}>
          {name}
        </a>
        {shipped && <Badge>Shipped</Badge>}
      </span>
    ),
    width: 270,
  },
  { title: 'Version', width: 84, value: ({ version }) => version },
  { title: 'State', width: 136, value: (app) => standingOf(app)[0], tone: (app) => standingOf(app)[1] },
  {
    title: 'Health',
    value: ({ health }) => health && (health.reason ?? HEALTH[health.status][0]),
    render: ({ health }) =>
      health && (
        <span class="row">
          <span class={`dot ${HEALTH[health.status][1]}`} />
          <span class="clip">{health.reason ?? HEALTH[health.status][0]}</span>
        </span>
      ),
  },
  { title: 'Description', optional: true, width: 280, value: ({ desc }) => desc },
];

export function AppList(): VNode {
  const apps = useResource(
    async (rest): Promise<Row[]> => {
      const all = (await listApps(rest)).sort(
        (a, b) => Number(a.shipped) - Number(b.shipped) || a.name.localeCompare(b.name),
      );
      const healthOrNone = (app: App) =>
        app.state === 'STAGED' || isLeaving(app) ? undefined : healthOf(rest, app.uid).catch(() => undefined);
      return Promise.all(all.map(async (app) => ({ ...app, health: await healthOrNone(app) })));
    },
    [],
    { topics: ['apps'], every: 10_000 },
  );
  return (
    <Page title="Applications" subtitle="Deploy, upgrade and stop apps while the network runs" fill>
      {useIsAdmin() && (
        <DropZone label="Upload an app" onFile={openUpload}>
          Drop an app's zip here. Nothing runs until you have reviewed it.
        </DropZone>
      )}
      <Loaded resource={apps}>
        {(rows) => (
          <Table
            label="Applications"
            columns={COLUMNS}
            rows={rows}
            rowKey={({ uid }) => uid}
            onOpen={({ uid }) => navigate('apps', uid)}
          />
        )}
      </Loaded>
    </Page>
  );
}
