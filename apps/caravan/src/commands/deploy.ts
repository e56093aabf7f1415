import { CaravanError } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { act, causeLines, type RestApp, stateLine, why } from '../client/apps.ts';
import { type Client, type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { hasCode } from '../failure.ts';
import { readInput } from '../input.ts';
import { examples, print, shellWord } from '../output.ts';

interface Options extends ClientOptions {
  readonly stage?: boolean;
}

export function define(command: Command): void {
  clientOptions(command)
    .argument('<ZIP>', 'an app zip from "caravan build"')
    .option('--stage', 'only upload it; "caravan apps install" or "upgrade" finishes the job')
    .addHelpText('after', examples('deploy hello/dist/com.example.hello.zip', 'deploy hello.zip --stage'))
    .action(deploy);
}

async function deploy(zip: string, options: Options): Promise<void> {
  const client = loggedIn(options);
  const staged = await upload(client, zip, options);
  if (options.stage) return print(options, { app: staged }, stateLine(staged));

  const app = (await act(client, staged.uid, staged.state === 'STAGED' ? 'install' : 'upgrade')) as RestApp;
  const cause = await why(client, app.uid);
  print(options, { app, why: cause }, stateLine(app), ...(cause.code === 'running' ? [] : causeLines(cause)));
}

async function upload(client: Client, zip: string, { url }: Options): Promise<RestApp> {
  try {
    return (await client.call<{ app: RestApp }>('POST', '/apps', readInput(zip, 'app zip'))).app;
  } catch (error) {
    if (!hasCode(error, 'untrusted-signer')) throw error;
    const { kind, code, details } = error as CaravanError;
    const target = url === undefined ? '' : ` --url ${shellWord(url)}`;
    const message = `The controller does not trust the signer of ${zip}, ${details?.fingerprint}.
If you know that signer, trust it and deploy again: caravan signers add ${shellWord(zip)}${target}`;
    throw new CaravanError(kind, code, message, { details });
  }
}
