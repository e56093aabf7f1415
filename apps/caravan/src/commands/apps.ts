import { type AppAction, CaravanError } from '@caravan/kernel/model';
import { Argument, type Command } from 'commander';
import { act, appPath, type RestApp, stateLine } from '../client/apps.ts';
import { type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { examples, print, table } from '../output.ts';

type Action = AppAction | 'list' | 'uninstall';

interface Options extends ClientOptions {
  readonly purge?: boolean;
}

const ACTIONS: Readonly<Record<Action, string>> = {
  list: 'list the apps (the default)',
  install: 'run a staged app',
  upgrade: 'replace an app with its staged version',
  cancel: 'drop a staged upload',
  rollback: 'return to the previous version',
  enable: 'run a disabled app',
  disable: 'stop an app and keep it installed',
  start: 'run an app that was stopped with "stop"',
  stop: 'as "disable", in the words of early HP VAN releases',
  uninstall: 'remove an app',
};

export function define(command: Command): void {
  const actions = table(
    ['Actions:', ''],
    Object.entries(ACTIONS).map(([name, text]) => [`  ${name}`, text]),
  );
  clientOptions(command)
    .addArgument(new Argument('[ACTION]', 'what to do').choices(Object.keys(ACTIONS)).default('list'))
    .argument('[APP]', "the app's id")
    .option('--purge', "with uninstall: delete the app's data too")
    .addHelpText('after', `\n${actions.join('\n')}`)
    .addHelpText(
      'after',
      examples('apps', 'apps disable com.example.hello', 'apps uninstall com.example.hello --purge'),
    )
    .action(run);
}

async function run(action: Action, id: string | undefined, options: Options): Promise<void> {
  if (options.purge && action !== 'uninstall') throw usage('--purge goes only with "uninstall".');
  if (action === 'list') return list(id, options);
  if (id === undefined) throw usage(`Name the app: caravan apps ${action} APP`);

  const client = loggedIn(options);
  if (action === 'uninstall') {
    await client.call('DELETE', `${appPath(id)}${options.purge ? '?purge=true' : ''}`);
    return print(options, { uninstalled: id }, `${id} is uninstalled`);
  }
  const app = await act(client, id, action);
  print(options, { app }, app ? stateLine(app) : `The upload of ${id} is dropped`);
}

async function list(id: string | undefined, options: Options): Promise<void> {
  const client = loggedIn(options);
  const apps =
    id === undefined
      ? (await client.call<{ apps: RestApp[] }>('GET', '/apps')).apps
      : [(await client.call<{ app: RestApp }>('GET', appPath(id))).app];
  const rows = apps.map((app) => [app.uid, app.version, app.state, app.name, notesOn(app)]);
  print(options, { apps }, ...table(['ID', 'VERSION', 'STATE', 'NAME', 'NOTES'], rows));
}

function notesOn({ uid, state, running, shipped, staged, failure }: RestApp): string {
  const notes = [
    shipped && 'shipped',
    state === 'ACTIVE' && !running && `waiting: see "caravan why ${uid}"`,
    staged && `${staged.version} is staged`,
    failure?.message.split('\n')[0],
  ];
  return notes.filter(Boolean).join('; ');
}

const usage = (message: string): CaravanError => new CaravanError('invalid', 'usage', message);
