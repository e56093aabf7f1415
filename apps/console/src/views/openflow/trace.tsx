import { Download, Play, Square } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { plural } from '../../core/format.ts';
import { messageOf, path, rest, saveFile } from '../../core/rest.ts';
import { useIsAdmin } from '../../core/session.ts';
import { Button, type Column, Empty, Notice, openDialog, Select, Table } from '../../widgets/index.ts';
import { useList } from '../network/listing.tsx';
import { nameOf, type Switch } from '../network/switches.ts';
import { spell } from './spelling.ts';

interface Traced {
  readonly time: string;
  readonly dpid?: string;
  readonly direction: string;
  readonly length: number;
  readonly bytes: string;
  readonly message?: Readonly<Record<string, unknown>>;
}

interface Recording {
  /** Newest first. */
  readonly rows: readonly (Traced & { readonly number: number; readonly summary: string })[];
  readonly missed: number;
  readonly error?: unknown;
}

const KEPT = 2000;
const PER_TAKE = 500;
const TAKE_MS = 700;
const KINDS = {
  '': 'All messages',
  'packet_in,packet_out': 'Packets',
  'flow_mod,flow_removed,group_mod,meter_mod': 'Flows, groups and meters',
  'port_status,port_mod': 'Ports',
  error: 'Errors',
};

function summarize({ message = {} }: Traced): string {
  const { version, type, xid, data, buffer_id, cookie, total_len, ...fields } = message;
  return spell(fields).slice(0, 300);
}

/** Records until the signal is aborted, and then ends the controller's trace. */
async function record(
  trace: object,
  signal: AbortSignal,
  show: (recording: Recording) => void,
): Promise<void> {
  const { uid } = (
    await rest.post<{ trace: { uid: string } }>('/of/traces', { trace: { ...trace, limit: PER_TAKE } })
  ).trace;
  let recording: Recording = { rows: [], missed: 0 };
  while (!signal.aborted) {
    const { messages, missed } = (
      await rest.post<{ trace: { messages: Traced[]; missed: number } }>(path`/of/traces/${uid}/take`)
    ).trace;
    const first = (recording.rows[0]?.number ?? 0) + 1;
    const added = messages
      .map((each, index) => ({ ...each, number: first + index, summary: summarize(each) }))
      .reverse();
    recording = { rows: [...added, ...recording.rows].slice(0, KEPT), missed: recording.missed + missed };
    if (!signal.aborted) show(recording);
    await new Promise((resolve) => setTimeout(resolve, TAKE_MS));
  }
  await rest.delete(path`/of/traces/${uid}`);
}

function save({ rows }: Recording): void {
  const lines = rows.toReversed().map(({ number, summary, ...traced }) => `${JSON.stringify(traced)}\n`);
  saveFile(new Blob(lines), 'openflow-trace.jsonl');
}

function show({ message, bytes }: Traced): void {
  openDialog(String(message?.type ?? 'Malformed message'), () => (
    <>
      {message && <pre>{JSON.stringify(message, null, 2)}</pre>}
      <pre>{bytes.replace(/.{8}/g, '$& ')}</pre>
    </>
  ));
}

export function Trace(): VNode {
  const [dpid, setDpid] = useState('');
  const [kinds, setKinds] = useState('');
  const [running, setRunning] = useState(false);
  const [recording, setRecording] = useState<Recording>({ rows: [], missed: 0 });
  const switches = useList<Switch>('/of/datapaths', 'datapaths', { topics: ['topology'] });
  const names = Object.fromEntries(switches.data?.map((each) => [each.dpid, nameOf(each)]) ?? []);

  useEffect(() => {
    if (!running) return;
    const life = new AbortController();
    record(
      { dpid: dpid || undefined, types: kinds ? kinds.split(',') : undefined },
      life.signal,
      setRecording,
    ).catch((error: unknown) => {
      if (life.signal.aborted) return;
      setRecording((before) => ({ ...before, error }));
      setRunning(false);
    });
    return () => life.abort();
  }, [running, dpid, kinds]);
  if (!useIsAdmin()) return <Empty title="For admins only">A trace shows the contents of packets.</Empty>;

  const columns: Column<Recording['rows'][number]>[] = [
    { title: 'Time (UTC)', width: 118, mono: true, value: ({ time }) => time.slice(11, -1) },
    { title: 'Switch', width: 160, value: (each) => names[each.dpid ?? ''] ?? each.dpid },
    {
      title: 'Way',
      width: 68,
      value: ({ direction }) => direction,
      tone: ({ direction }) => (direction === 'in' ? 'info' : 'neutral'),
    },
    { title: 'Type', width: 150, value: ({ message }) => String(message?.type ?? 'malformed') },
    { title: 'Content', mono: true, value: ({ summary }) => summary },
    { title: 'Bytes', width: 72, align: 'right', optional: true, value: ({ length }) => length },
  ];
  return (
    <>
      <div class="row">
        <Button
          kind={running ? undefined : 'primary'}
          icon={running ? Square : Play}
          onClick={() => setRunning(!running)}
        >
          {running ? 'Stop' : 'Record'}
        </Button>
        <Select label="Switch" value={dpid} options={{ '': 'All switches', ...names }} onChange={setDpid} />
        <Select label="Messages" value={kinds} options={KINDS} onChange={setKinds} />
        <Button icon={Download} disabled={recording.rows.length === 0} onClick={() => save(recording)}>
          Save
        </Button>
        <span class="muted">Keeps the latest {KEPT.toLocaleString()}</span>
      </div>
      {recording.error !== undefined && (
        <Notice tone="critical">The trace has stopped. {messageOf(recording.error)}</Notice>
      )}
      {recording.missed > 0 && (
        <Notice tone="warning">
          {plural(recording.missed, 'message')} came too fast to be recorded. Choose one switch or fewer
          kinds.
        </Notice>
      )}
      <Table<Recording['rows'][number]>
        label="Messages"
        columns={columns}
        rows={recording.rows}
        rowKey={({ number }) => String(number)}
        onOpen={show}
        empty={running ? 'Waiting for messages' : 'Press Record to see messages as they pass'}
      />
    </>
  );
}
