import { Download, FileText, SlidersHorizontal } from 'lucide-preact';
import type { VNode } from 'preact';
import { useResource } from '../../core/resource.ts';
import { rest } from '../../core/rest.ts';
import { navigate } from '../../core/router.ts';
import { Button, formDialog, Page, Select, toast } from '../../widgets/index.ts';
import { listApps } from '../apps/model.ts';
import type { ViewProps } from '../index.ts';
import { LogLines } from './lines.tsx';

const LEVELS = ['debug', 'info', 'warn', 'error'];

/** Of one app, or with an empty id of the controller. */
async function changeLevel(app: string): Promise<void> {
  const { log_levels: levels } = await rest.get<{
    log_levels: { level: string; apps: Record<string, string> };
  }>('/logs/levels');
  const description = app
    ? `Leave it empty to follow the controller's level, which is ${levels.level}.`
    : undefined;
  formDialog<{ level?: string }>({
    title: `Log level of ${app || 'the controller'}`,
    message: 'It holds until the controller next starts.',
    schema: {
      properties: { level: { title: 'Level', enum: LEVELS, description } },
      required: app ? [] : ['level'],
    },
    values: { level: app ? levels.apps[app] : levels.level },
    async onSubmit({ level }) {
      await rest.put('/logs/levels', { log_levels: app ? { apps: { [app]: level ?? null } } : { level } });
      toast('Changed the log level');
    },
  });
}

export default function Logs({ ctx: app }: ViewProps): VNode {
  const apps = useResource(listApps, [], { topics: ['apps'] }).data ?? [];
  const options = { '': 'All apps', ...Object.fromEntries(apps.map(({ uid, name }) => [uid, name])) };
  return (
    <Page
      title="Support logs"
      subtitle="The controller's latest lines, newest first"
      fill
      actions={
        <>
          <Button admin icon={SlidersHorizontal} onClick={() => changeLevel(app)}>
            Log level
          </Button>
          <Button admin icon={FileText} onClick={() => rest.download('/support', 'caravan-support.json')}>
            Support report
          </Button>
          <Button admin icon={Download} onClick={() => rest.download('/logs', 'caravan-logs.zip')}>
            Download logs
          </Button>
        </>
      }
    >
      <LogLines
        key={app}
        app={app}
        toolbar={<Select label="App" value={app} options={options} onChange={(id) => navigate('logs', id)} />}
      />
    </Page>
  );
}
