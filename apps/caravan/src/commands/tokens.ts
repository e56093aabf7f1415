import type { Command } from 'commander';
import { type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { examples, print, table } from '../output.ts';

interface Token {
  readonly name: string;
  readonly created: string;
  readonly expires?: string;
}

export function define(command: Command): void {
  command.addHelpText(
    'after',
    examples('tokens', 'tokens add prometheus > caravan.token', 'tokens remove prometheus'),
  );
  clientOptions(command.command('list', { isDefault: true }))
    .description('List the lasting tokens')
    .action(list);
  clientOptions(command.command('add'))
    .description('Make a read-only token that lasts until it is removed, and print it')
    .argument('<NAME>', 'what it is for')
    .action(add);
  clientOptions(command.command('remove'))
    .description('Revoke a token')
    .argument('<NAME>', 'as "caravan tokens" shows it')
    .action(remove);
}

async function list(options: ClientOptions): Promise<void> {
  const reply = await loggedIn(options).call<{ tokens: Token[] }>('GET', '/tokens');
  const rows = reply.tokens.map(({ name, created, expires = 'never' }) => [name, created, expires]);
  print(options, reply, ...table(['NAME', 'CREATED', 'EXPIRES'], rows));
}

async function add(name: string, options: ClientOptions): Promise<void> {
  const reply = await loggedIn(options).call<{ token: { token: string } }>('POST', '/tokens', {
    token: { name },
  });
  print(options, reply, reply.token.token);
}

async function remove(name: string, options: ClientOptions): Promise<void> {
  await loggedIn(options).call('DELETE', `/tokens/${encodeURIComponent(name)}`);
  print(options, { removed: name }, `The token ${name} is revoked`);
}
