import type { Tone } from '@caravan/sdk/view';
import { Download, ListFilter } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatTime, sentence } from '../core/format.ts';
import { useJournal } from '../core/journal.ts';
import { rest } from '../core/rest.ts';
import {
  Button,
  type Column,
  Facts,
  Failed,
  formDialog,
  openDialog,
  Page,
  Select,
  Table,
} from '../widgets/index.ts';

interface Entry {
  readonly uid: string;
  readonly ts: string;
  readonly user: string;
  readonly origin: string;
  readonly activity: string;
  readonly outcome: 'success' | 'refused' | 'failed';
  readonly description: string;
  readonly data: string;
}

type Exact = { user?: string; activity?: string };

const HOUR_MS = 3_600_000;
const TONES: Readonly<Record<Entry['outcome'], Tone>> = {
  success: 'good',
  refused: 'warning',
  failed: 'critical',
};
const OUTCOMES = { '': 'Any outcome', success: 'Success', refused: 'Refused', failed: 'Failed' };
const HOURS = {
  '0': 'Any time',
  '1': 'Last hour',
  '24': 'Last 24 hours',
  '168': 'Last 7 days',
  '720': 'Last 30 days',
};

const COLUMNS: readonly Column<Entry>[] = [
  { title: 'Time', width: 144, value: ({ ts }) => ts, render: ({ ts }) => formatTime(ts) },
  { title: 'User', width: 110, value: ({ user }) => user },
  {
    title: 'Outcome',
    width: 96,
    value: ({ outcome }) => sentence(outcome),
    tone: ({ outcome }) => TONES[outcome],
  },
  { title: 'Description', value: ({ description }) => description },
  { title: 'Data', mono: true, optional: true, width: 260, value: ({ data }) => data },
  { title: 'From', width: 110, optional: true, value: ({ origin }) => origin },
];

function show({ ts, user, origin, activity, outcome, description, data }: Entry): void {
  openDialog('Audit entry', () => (
    <>
      <Facts
        facts={{
          Time: formatTime(ts),
          User: user,
          From: origin,
          Activity: activity,
          Outcome: sentence(outcome),
          Description: description,
        }}
      />
      {data && <pre>{data}</pre>}
    </>
  ));
}

export default function AuditLog(): VNode {
  const [outcome, setOutcome] = useState('');
  const [hours, setHours] = useState('0');
  const [exact, setExact] = useState<Exact>({});
  const start = useMemo(
    () => (hours === '0' ? undefined : new Date(Date.now() - Number(hours) * HOUR_MS).toISOString()),
    [hours],
  );
  const query = { ...exact, outcome, start };
  const entries = useJournal<Entry>('/auditlog', 'audit_log_entries', query, { every: 5000 });

  function chooseExact(): void {
    formDialog<Exact>({
      title: 'Filter by user or activity',
      message: 'These must match exactly. They apply to the whole log, and to the export.',
      schema: { properties: { user: { title: 'User' }, activity: { title: 'Activity' } } },
      values: exact,
      submit: 'Apply',
      onSubmit: setExact,
    });
  }

  return (
    <Page
      title="Audit log"
      subtitle="Who changed what, and what was refused"
      fill
      actions={
        <Button icon={Download} onClick={() => rest.download('/auditlog/csv', 'auditlog.csv', { query })}>
          Export CSV
        </Button>
      }
    >
      {entries.error && !entries.data ? (
        <Failed error={entries.error} retry={entries.reload} />
      ) : (
        <Table
          label="Entries"
          columns={COLUMNS}
          rows={entries.data}
          rowKey={({ uid }) => uid}
          onOpen={show}
          onEnd={entries.more}
          empty="No entries match"
          toolbar={
            <>
              <Select label="Outcome" value={outcome} options={OUTCOMES} onChange={setOutcome} />
              <Select label="Time" value={hours} options={HOURS} onChange={setHours} />
              <Button icon={ListFilter} onClick={chooseExact}>
                {Object.values(exact).join(', ') || 'More'}
              </Button>
            </>
          }
        />
      )}
    </Page>
  );
}
