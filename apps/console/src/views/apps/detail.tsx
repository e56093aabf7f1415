import type { VNode } from 'preact';
import { formatTime } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { path, RestError } from '../../core/rest.ts';
import { navigateAfter } from '../../core/router.ts';
import { useExtensions, viewsOf } from '../../extensions/catalog.ts';
import { Badge, Button, Card, Facts, Loaded, Page, Tabs } from '../../widgets/index.ts';
import { LogLines } from '../logs/lines.tsx';
import { AppActions, act } from './actions.tsx';
import { Components } from './components.tsx';
import {
  type App,
  type Cause,
  HEALTH,
  type Health,
  healthOf,
  isLeaving,
  listApps,
  standingOf,
} from './model.ts';
import { RevisionFacts } from './revision.tsx';

const TABS = { overview: 'Overview', components: 'Components', logs: 'Logs' };

interface Detail {
  readonly app: App;
  readonly health?: Health;
  readonly why?: Cause;
}

export function AppDetail({ id, tab: wanted }: { id: string; tab: string }): VNode {
  const detail = useResource(
    async (rest): Promise<Detail> => {
      const app = (await listApps(rest)).find(({ uid }) => uid === id);
      if (!app) throw new RestError(404, 'no-app', `No app with the id ${id} is installed.`);
      if (isLeaving(app)) return { app };
      const [health, { why }] = await Promise.all([
        healthOf(rest, id),
        rest.get<{ why: Cause }>(path`/apps/${id}/why`),
      ]);
      return { app, health, why };
    },
    [id],
    { topics: ['apps'], every: 5000 },
  );
  const app = detail.data?.app;
  const tab = Object.hasOwn(TABS, wanted) ? wanted : 'overview';
  return (
    <Page
      title={app?.name ?? id}
      subtitle={app?.desc}
      back={{ title: 'Applications', href: href('apps') }}
      fill={tab !== 'overview'}
      actions={app && !detail.error && <AppActions app={app} />}
    >
      <Tabs tabs={TABS} current={tab} href={(each) => href('apps', id, each)} />
      <Loaded resource={detail}>
        {(data) => {
          if (tab === 'logs') return <LogLines app={id} />;
          return tab === 'components' ? <Components app={id} /> : <Overview {...data} />;
        }}
      </Loaded>
    </Page>
  );
}

function Causes({ causes }: { causes: readonly Cause[] }): VNode {
  return (
    <ul class="causes">
      {causes.map(({ message, failure, because }) => (
        <li key={message}>
          {because.length > 0 ? message : <strong>{message}</strong>}
          {failure?.stack && <pre>{failure.stack}</pre>}
          {because.length > 0 && <Causes causes={because} />}
        </li>
      ))}
    </ul>
  );
}

function Staged({ app }: { app: App }): VNode {
  const upgrading = app.state !== 'STAGED';
  const discard = (): Promise<void> =>
    upgrading ? act(app, 'cancel') : navigateAfter(act(app, 'cancel'), 'apps');
  return (
    <Card
      title={upgrading ? 'An upgrade is waiting' : 'Uploaded, and not yet deployed'}
      actions={
        <>
          <Button admin onClick={discard}>
            Discard
          </Button>
          <Button admin kind="primary" onClick={() => act(app, upgrading ? 'upgrade' : 'install')}>
            {upgrading ? 'Upgrade' : 'Deploy'}
          </Button>
        </>
      }
    >
      <RevisionFacts id={app.uid} revision={app.staged ?? app} />
    </Card>
  );
}

function Overview({ app, health, why }: Detail): VNode {
  const extension = useExtensions().data?.find((each) => each.app === app.uid);
  if (app.state === 'STAGED') return <Staged app={app} />;
  const [state, tone] = standingOf(app);
  const views = extension && viewsOf(extension).filter(({ hidden }) => !hidden);
  const facts = {
    State: <Badge tone={tone}>{state}</Badge>,
    Health: health && <Badge tone={HEALTH[health.status][1]}>{HEALTH[health.status][0]}</Badge>,
    Reason: why?.code === 'running' && health?.reason,
    Deployed: !app.shipped && formatTime(app.deployed),
    Failed: app.failure && formatTime(app.failure.time),
    'Previous version': app.previous?.version,
    Essential: app.essential && 'The controller needs it, so it cannot be stopped.',
    Views:
      extension?.problem ??
      views?.map(({ id, title }) => (
        <p key={id}>
          <a href={href(id)}>{title}</a>
        </p>
      )),
  };
  return (
    <>
      {why && why.code !== 'running' && (
        <Card title="Why it is not running">
          <Causes causes={[why]} />
        </Card>
      )}
      {app.staged && <Staged app={app} />}
      <div class="grid">
        <Card title="Status">
          <Facts facts={facts} />
        </Card>
        <Card title="Package">
          <RevisionFacts id={app.uid} revision={app} shipped={app.shipped} />
        </Card>
      </div>
    </>
  );
}
