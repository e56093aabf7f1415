import { Ban, Play, Square, Trash2, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, rest } from '../../core/rest.ts';
import { navigateAfter } from '../../core/router.ts';
import { Button, confirm, formDialog, toast } from '../../widgets/index.ts';
import type { App } from './model.ts';

const DONE = {
  install: 'Deployed',
  upgrade: 'Upgraded',
  cancel: 'Discarded the upload of',
  rollback: 'Rolled back',
  enable: 'Enabled',
  disable: 'Disabled',
  start: 'Started',
  stop: 'Stopped',
};

export async function act({ uid, name }: App, action: keyof typeof DONE): Promise<void> {
  await rest.post(path`/apps/${uid}/action`, action);
  toast(`${DONE[action]} ${name}`);
}

function uninstall({ uid, name }: App): void {
  formDialog<{ purge: boolean }>({
    title: `Uninstall ${name}?`,
    message:
      'It stops, and its routes and views go. Its data stays for a later install, unless you delete it.',
    schema: { properties: { purge: { type: 'boolean', title: 'Delete its data too' } } },
    submit: 'Uninstall',
    danger: true,
    async onSubmit({ purge }) {
      await navigateAfter(rest.delete(path`/apps/${uid}`, undefined, { query: { purge } }), 'apps');
      toast(`Uninstalled ${name}`);
    },
  });
}

/** The operations that the app's state allows. */
export function AppActions({ app }: { app: App }): VNode | null {
  const { name, state, previous } = app;
  if (app.essential || state === 'STAGED' || state.endsWith('ING')) return null;
  const halted = state === 'DISABLED' || state === 'RESOLVED' || (state === 'UPGRADE_STAGED' && !app.running);
  const asking = (action: keyof typeof DONE, verb: string, message: string) => async (): Promise<void> => {
    if (await confirm({ title: `${verb} ${name}?`, message, action: verb })) await act(app, action);
  };
  const consequence = 'Apps that need it will wait until it runs again.';
  return (
    <>
      {halted ? (
        <Button
          key="resume"
          admin
          kind="primary"
          icon={Play}
          onClick={() => act(app, state === 'RESOLVED' ? 'start' : 'enable')}
        >
          {state === 'RESOLVED' ? 'Start' : 'Enable'}
        </Button>
      ) : (
        <Button key="stop" admin icon={Square} onClick={asking('stop', 'Stop', consequence)}>
          Stop
        </Button>
      )}
      {state !== 'DISABLED' && (
        <Button admin icon={Ban} onClick={asking('disable', 'Disable', consequence)}>
          Disable
        </Button>
      )}
      {previous && (
        <Button
          admin
          icon={Undo2}
          onClick={asking('rollback', 'Roll back', `Version ${previous.version} replaces ${app.version}.`)}
        >
          Roll back
        </Button>
      )}
      {!app.shipped && (
        <Button admin kind="danger" icon={Trash2} onClick={() => uninstall(app)}>
          Uninstall
        </Button>
      )}
    </>
  );
}
