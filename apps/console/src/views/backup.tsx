import { Archive, Download } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatDay, formatTime, plural, sentence } from '../core/format.ts';
import { type Resource, useResource } from '../core/resource.ts';
import { messageOf, rest, upload } from '../core/rest.ts';
import { useIsAdmin } from '../core/session.ts';
import { DropZone, UploadProgress } from '../widgets/drop-zone.tsx';
import { Badge, Button, Card, confirm, Facts, Loaded, Notice, Page } from '../widgets/index.ts';

interface Progress {
  readonly status: 'NONE' | 'IN_PROGRESS' | 'SUCCESS' | 'FAILED';
  readonly step?: string;
  readonly done?: number;
  readonly total?: number;
  readonly message?: string;
  readonly time?: string;
}

interface Checked {
  readonly caravan: string;
  readonly created: string;
  readonly files: number;
}

function useProgress(kind: 'backup' | 'restore'): Resource<Progress> {
  return useResource(
    async (api) => (await api.get<{ progress: Progress }>(`/${kind}/progress`)).progress,
    [kind],
    { every: 1500 },
  );
}

function Outcome({ progress, none }: { progress: Progress; none: string }): VNode {
  const { status, step = 'Starting', done = 0, total, message, time } = progress;
  if (status === 'NONE') return <p class="muted">{none}</p>;
  if (status === 'IN_PROGRESS') {
    return (
      <div class="stack">
        <p role="status">{sentence(step)}</p>
        <progress aria-label={step} value={total ? done / total : undefined} />
      </div>
    );
  }
  const result =
    status === 'SUCCESS' ? <Badge tone="good">Succeeded</Badge> : <Badge tone="critical">Failed</Badge>;
  return <Facts facts={{ Latest: result, Time: time && formatTime(time), Details: message }} />;
}

function Backup(): VNode {
  const progress = useProgress('backup');
  const { status, time = '' } = progress.data ?? {};
  const fileName = `caravan-backup-${time.slice(0, 19).replace(/\D/g, '')}.zip`;
  return (
    <Card
      title="Back up"
      subtitle="Apps, configuration, users and stored data in one zip. It holds secrets, so keep it safe."
    >
      <Loaded resource={progress}>
        {(data) => <Outcome progress={data} none="No backup has been taken yet." />}
      </Loaded>
      <div class="row">
        <Button
          admin
          kind="primary"
          icon={Archive}
          disabled={status === 'IN_PROGRESS'}
          onClick={() => rest.post('/backup').then(progress.reload)}
        >
          Back up now
        </Button>
        {status === 'SUCCESS' && (
          <Button admin icon={Download} onClick={() => rest.download('/backup', fileName)}>
            Download
          </Button>
        )}
      </div>
    </Card>
  );
}

function Restore(): VNode {
  const progress = useProgress('restore');
  const [step, setStep] = useState<
    { file: File; fraction: number } | { backup: Checked } | { error: unknown }
  >();

  function send(file: File): void {
    setStep({ file, fraction: 0 });
    upload<{ backup: Checked }>('/restore/backup', file, (fraction) => setStep({ file, fraction })).then(
      setStep,
      (error: unknown) => setStep({ error }),
    );
  }

  async function restore({ created }: Checked): Promise<void> {
    const message = `Everything since ${formatTime(created)} is lost. The controller restarts, and you log in with a password from the backup.`;
    if (
      !(await confirm({
        title: 'Restore this backup?',
        message,
        action: 'Restore and restart',
        danger: true,
      }))
    )
      return;
    await rest.post('/restore');
    setStep(undefined);
    progress.reload();
  }

  return (
    <Card title="Restore" subtitle="Replaces this controller's state with a backup's, and restarts it.">
      <Loaded resource={progress}>
        {(data) => <Outcome progress={data} none="Nothing has been restored." />}
      </Loaded>
      {useIsAdmin() && (
        <DropZone label="Upload a backup" onFile={send}>
          Drop a backup here. It is checked first.
        </DropZone>
      )}
      {step && 'file' in step && <UploadProgress {...step} />}
      {step && 'error' in step && <Notice tone="critical">{messageOf(step.error)}</Notice>}
      {step && 'backup' in step && (
        <Notice>
          <div class="row">
            <span class="grow">
              This backup is whole: {plural(step.backup.files, 'file')}, taken on{' '}
              {formatDay(step.backup.created)} by Caravan {step.backup.caravan}.
            </span>
            <Button kind="danger" onClick={() => restore(step.backup)}>
              Restore
            </Button>
          </div>
        </Notice>
      )}
    </Card>
  );
}

export default function BackupAndRestore(): VNode {
  return (
    <Page title="Backup and restore" subtitle="A backup is taken while the controller runs">
      <Backup />
      <Restore />
    </Page>
  );
}
