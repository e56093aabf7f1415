import { CheckCheck } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Alert, SEVERITY_TONES } from '../core/alerts.ts';
import { formatTime, sentence } from '../core/format.ts';
import { useJournal } from '../core/journal.ts';
import { href } from '../core/place.ts';
import { useEvent, useResource } from '../core/resource.ts';
import { path, rest } from '../core/rest.ts';
import { useIsAdmin } from '../core/session.ts';
import {
  Button,
  type Column,
  confirm,
  Facts,
  Failed,
  openDialog,
  Page,
  Select,
  Table,
  Tabs,
} from '../widgets/index.ts';
import type { ViewProps } from './index.ts';

const TABS = { active: 'Active', acknowledged: 'Acknowledged', all: 'All' };
const SEVERITIES = { '': 'Any severity', CRITICAL: 'Critical', WARNING: 'Warning', INFO: 'Info' };

const COLUMNS: readonly Column<Alert>[] = [
  {
    title: 'Severity',
    width: 104,
    value: ({ sev }) => sentence(sev),
    tone: ({ sev }) => SEVERITY_TONES[sev],
  },
  { title: 'Time', width: 144, value: ({ ts }) => ts, render: ({ ts }) => formatTime(ts) },
  { title: 'Description', value: ({ desc }) => desc },
  { title: 'Subject', width: 210, optional: true, value: ({ subject }) => subject },
  { title: 'Topic', width: 130, optional: true, value: ({ topic }) => topic },
];

const ACTION: Column<Alert> = {
  title: 'Action',
  width: 130,
  align: 'right',
  render: ({ uid, state }) => (
    <Button small onClick={() => rest.put(path`/alerts/${uid}`, { alert: { state: !state } })}>
      {state ? 'Acknowledge' : 'Reopen'}
    </Button>
  ),
};

function show({ sev, desc, ts, subject, topic, org, repeats, state }: Alert): void {
  openDialog(`${sentence(sev)} alert`, () => (
    <>
      <p class="wrap">{desc}</p>
      <Facts
        facts={{
          Time: formatTime(ts),
          State: state ? 'Active' : 'Acknowledged',
          Subject: subject,
          Topic: topic,
          App: <a href={href('apps', org)}>{org}</a>,
          Repeats: repeats,
        }}
      />
    </>
  ));
}

export default function Alerts({ ctx }: ViewProps): VNode {
  const tab = Object.hasOwn(TABS, ctx) ? ctx : 'active';
  const [sev, setSeverity] = useState('');
  const [topic, setTopic] = useState('');
  const state = tab === 'all' ? undefined : tab === 'active';
  const alerts = useJournal<Alert>(
    '/alerts',
    'alerts',
    { sev, topic, state },
    { topics: ['alerts'], every: 30_000 },
  );
  const topics = useResource((api) => api.get<{ alert_topics: { topic: string }[] }>('/alerts/topics'), [], {
    topics: ['apps'],
  });
  useEvent<{ type: string; alert?: Alert }>('alerts', ({ type, alert }) => {
    const known = alerts.data?.find(({ uid }) => uid === alert?.uid);
    if (type === 'ACKNOWLEDGED' || (known && known.state !== alert?.state)) alerts.restart();
  });

  async function acknowledgeAll(): Promise<void> {
    const message = `This acknowledges every active alert${sev || topic ? ' of the chosen severity and topic' : ''}.`;
    if (await confirm({ title: 'Acknowledge all?', message, action: 'Acknowledge' }))
      await rest.post('/alerts/acknowledge', undefined, { query: { sev, topic } });
  }

  const names = Object.fromEntries(topics.data?.alert_topics.map((each) => [each.topic, each.topic]) ?? []);
  const columns = useIsAdmin() ? [...COLUMNS, ACTION] : COLUMNS;
  return (
    <Page
      title="Alerts"
      subtitle="What needs attention"
      fill
      actions={
        <Button
          admin
          icon={CheckCheck}
          disabled={!alerts.data?.some((each) => each.state)}
          onClick={acknowledgeAll}
        >
          Acknowledge all
        </Button>
      }
    >
      <Tabs tabs={TABS} current={tab} href={(id) => href('alerts', id)} />
      {alerts.error && !alerts.data ? (
        <Failed error={alerts.error} retry={alerts.reload} />
      ) : (
        <Table
          label="Alerts"
          columns={columns}
          rows={alerts.data}
          rowKey={({ uid }) => uid}
          onOpen={show}
          onEnd={alerts.more}
          empty={tab === 'active' ? 'No active alerts' : 'No alerts'}
          toolbar={
            <>
              <Select label="Severity" value={sev} options={SEVERITIES} onChange={setSeverity} />
              <Select
                label="Topic"
                value={topic}
                options={{ '': 'Any topic', ...names }}
                onChange={setTopic}
              />
            </>
          }
        />
      )}
    </Page>
  );
}
