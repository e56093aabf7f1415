import type { Tone } from '@caravan/sdk/view';
import { Pause, Play } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatTime, sentence } from '../../core/format.ts';
import { useResource } from '../../core/resource.ts';
import { useIsAdmin } from '../../core/session.ts';
import { AdminsOnly, Button, type Column, Loaded, openDialog, Select, Table } from '../../widgets/index.ts';

interface Line {
  readonly sequence: number;
  readonly time: string;
  readonly level: string;
  readonly app?: string;
  readonly msg: string;
  readonly fields: object;
}

const PAGE = 1000;
const KEPT_LINES = 10_000;
const TONES: Readonly<Record<string, Tone>> = { info: 'info', warn: 'warning', error: 'critical' };
const LOWEST = { debug: 'All levels', info: 'Info and above', warn: 'Warnings and errors', error: 'Errors' };
const details = ({ fields }: Line): string => (Object.keys(fields).length > 0 ? JSON.stringify(fields) : '');

const APP: Column<Line> = { title: 'App', width: 180, optional: true, value: ({ app }) => app };
const COLUMNS: readonly Column<Line>[] = [
  { title: 'Time', width: 144, value: ({ time }) => time, render: ({ time }) => formatTime(time) },
  {
    title: 'Level',
    width: 80,
    value: ({ level }) => sentence(level),
    tone: ({ level }) => TONES[level] ?? 'neutral',
  },
  APP,
  {
    title: 'Message',
    mono: true,
    value: (line) => `${line.msg} ${details(line)}`,
    render: (line) => (
      <>
        {line.msg} <span class="muted">{details(line)}</span>
      </>
    ),
  },
];

function show({ time, msg, fields }: Line): void {
  openDialog(formatTime(time), () => (
    <>
      <p class="wrap">{msg}</p>
      <pre>{JSON.stringify(fields, null, 2).replaceAll('\\n', '\n')}</pre>
    </>
  ));
}

interface LinesProps {
  /** Empty for all apps. */
  app: string;
  toolbar?: ComponentChildren;
}

export function LogLines(props: LinesProps): VNode {
  return useIsAdmin() ? <Following {...props} /> : <AdminsOnly what="read the log" />;
}

/** Polls, since a call that waits would hold one of the browser's few connections. */
function Following({ app, toolbar }: LinesProps): VNode {
  const [level, setLevel] = useState('debug');
  const [frozen, setFrozen] = useState<readonly Line[]>();
  const seen = useMemo(() => ({ lines: [] as readonly Line[] }), [app, level]);
  const lines = useResource(
    async (rest) => {
      const query = { app, level, after: seen.lines[0]?.sequence, limit: PAGE };
      const { log_lines: fresh } = await rest.get<{ log_lines: Line[] }>('/logs/lines', { query });
      if (fresh.length > 0) seen.lines = [...fresh.reverse(), ...seen.lines].slice(0, KEPT_LINES);
      return seen.lines;
    },
    [seen],
    { every: 1000 },
  );
  const table = (
    <Table
      label="Log lines"
      columns={COLUMNS.filter((column) => !app || column !== APP)}
      rows={frozen ?? lines.data}
      rowKey={({ sequence }) => String(sequence)}
      onOpen={show}
      empty="Nothing has been logged"
      toolbar={
        <>
          {toolbar}
          <Select
            label="Lowest level"
            value={level}
            options={LOWEST}
            disabled={frozen !== undefined}
            onChange={setLevel}
          />
          <Button icon={frozen ? Play : Pause} onClick={() => setFrozen(frozen ? undefined : lines.data)}>
            {frozen ? 'Follow' : 'Pause'}
          </Button>
        </>
      }
    />
  );
  return lines.error ? <Loaded resource={lines}>{() => table}</Loaded> : table;
}
