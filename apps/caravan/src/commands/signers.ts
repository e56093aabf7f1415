import { basename } from 'node:path';
import type { Signer } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { readPublicKey } from '../keys.ts';
import { examples, print, table } from '../output.ts';

export function define(command: Command): void {
  command.addHelpText(
    'after',
    examples(
      'signers',
      'signers add team.key.pub --name Team',
      'signers add hello.zip',
      'signers remove SHA256:3f9a...',
    ),
  );
  clientOptions(command.command('list', { isDefault: true }))
    .description('List the trusted signers')
    .action(list);
  clientOptions(command.command('add'))
    .description('Trust a signer')
    .argument('<FILE>', 'a public key, or an app zip whose signer to trust')
    .option('--name <TEXT>', "what to call the signer (default: the file's name)")
    .action(add);
  clientOptions(command.command('remove'))
    .description('Stop trusting a signer; its apps run until they are next loaded')
    .argument('<FINGERPRINT>', 'as "caravan signers" shows it')
    .action(remove);
}

async function list(options: ClientOptions): Promise<void> {
  const reply = await loggedIn(options).call<{ signers: Signer[] }>('GET', '/signers');
  const rows = reply.signers.map(({ fingerprint, name, fixed }) => [
    fingerprint,
    fixed ? '--trust' : 'stored',
    name,
  ]);
  print(options, reply, ...table(['FINGERPRINT', 'FROM', 'NAME'], rows));
}

async function add(file: string, options: ClientOptions & { readonly name?: string }): Promise<void> {
  const signer = { publicKey: await readPublicKey(file), name: options.name ?? basename(file) };
  const reply = await loggedIn(options).call<{ signer: Signer }>('POST', '/signers', { signer });
  print(options, reply, `Apps signed by ${reply.signer.fingerprint} may now run`);
}

async function remove(fingerprint: string, options: ClientOptions): Promise<void> {
  await loggedIn(options).call('DELETE', `/signers/${encodeURIComponent(fingerprint)}`);
  print(options, { removed: fingerprint }, `${fingerprint} is no longer trusted`);
}
