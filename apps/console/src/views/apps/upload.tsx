import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf, RestError, rest, upload } from '../../core/rest.ts';
import { navigateAfter } from '../../core/router.ts';
import { UploadProgress } from '../../widgets/drop-zone.tsx';
import { Button, Form, Notice, openDialog } from '../../widgets/index.ts';
import { act } from './actions.tsx';
import type { App, Revision } from './model.ts';
import { RevisionFacts } from './revision.tsx';

interface Stranger {
  readonly fingerprint: string;
  readonly publicKey: string;
  readonly manifest: Pick<Revision, 'name' | 'version' | 'vendor' | 'requires'> & {
    id: string;
    description: string;
    order: string[];
  };
}

type Step = { fraction: number } | { stranger: Stranger } | { app: App } | { error: unknown };

export function openUpload(file: File): void {
  openDialog('Deploy an app', (close) => <Upload file={file} close={close} />);
}

function Upload({ file, close }: { file: File; close(): void }): VNode {
  const [step, setStep] = useState<Step>({ fraction: 0 });
  async function send(): Promise<void> {
    setStep({ fraction: 0 });
    try {
      setStep(await upload<{ app: App }>('/apps', file, (fraction) => setStep({ fraction })));
    } catch (error) {
      const untrusted = error instanceof RestError && error.code === 'untrusted-signer';
      setStep(untrusted ? { stranger: error.details as object as Stranger } : { error });
    }
  }
  useEffect(() => void send(), []);

  if ('fraction' in step) return <UploadProgress file={file} fraction={step.fraction} />;
  if ('stranger' in step) return <Trust stranger={step.stranger} onTrusted={send} onCancel={close} />;
  if ('app' in step) return <Review app={step.app} close={close} onError={(error) => setStep({ error })} />;
  return (
    <>
      <Notice tone="critical">{messageOf(step.error)}</Notice>
      <div class="row end">
        <Button onClick={close}>Done</Button>
      </div>
    </>
  );
}

function Trust({
  stranger,
  onTrusted,
  onCancel,
}: {
  stranger: Stranger;
  onTrusted(): unknown;
  onCancel(): void;
}): VNode {
  const { fingerprint, publicKey, manifest } = stranger;
  const revision = { ...manifest, desc: manifest.description, bundles: manifest.order, signer: fingerprint };
  async function trust({ name }: { name: string }): Promise<void> {
    await rest.post('/signers', { signer: { publicKey, name } });
    onTrusted();
  }
  return (
    <>
      <RevisionFacts id={manifest.id} revision={revision} />
      <Notice tone="warning">
        This signer is new. Their apps will run with the controller's full rights, so check the fingerprint
        with them before you trust it.
      </Notice>
      <Form
        schema={{
          properties: { name: { title: 'Name for this signer', maxLength: 255 } },
          required: ['name'],
        }}
        values={{ name: manifest.vendor }}
        submit="Trust this signer"
        onSubmit={trust}
        onCancel={onCancel}
      />
    </>
  );
}

function Review({ app, close, onError }: { app: App; close(): void; onError(error: unknown): void }): VNode {
  const upgrading = app.state !== 'STAGED';
  async function deploy(): Promise<void> {
    await navigateAfter(act(app, upgrading ? 'upgrade' : 'install').then(close), 'apps', app.uid);
  }
  return (
    <>
      <RevisionFacts id={app.uid} revision={app.staged ?? app} />
      {upgrading && (
        <Notice>This replaces version {app.version}, which comes back by itself if the new one fails.</Notice>
      )}
      <div class="row end">
        <Button onClick={() => act(app, 'cancel').then(close, onError)}>Discard</Button>
        <Button kind="primary" onClick={() => deploy().catch(onError)}>
          {upgrading ? 'Upgrade' : 'Deploy'}
        </Button>
      </div>
    </>
  );
}
