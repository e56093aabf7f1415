import type { Command } from 'commander';
import { Client } from '../client/client.ts';
import { fetchFingerprint } from '../client/connection.ts';
import { chooseOrigin, readLogins, saveLogin } from '../client/logins.ts';
import { readPassword } from '../client/password.ts';
import { examples, JSON_FLAG, type OutputOptions, print } from '../output.ts';

interface Options extends OutputOptions {
  readonly url?: string;
  readonly user?: string;
  readonly passwordStdin?: boolean;
  readonly fingerprint?: string;
}

export function define(command: Command): void {
  command
    .argument('[URL]', 'the controller (default: CARAVAN_URL, the latest login, or https://127.0.0.1:8443)')
    .option('--url <URL>', 'the same as the argument')
    .option('--user <NAME>', 'default: CARAVAN_USER, CARAVAN_ADMIN_USER, the last user there, or admin')
    .option('--password-stdin', 'read the password from standard input, not CARAVAN_PASSWORD or the terminal')
    .option('--fingerprint <SHA256>', 'accept only this certificate, and pin it in place of an earlier one')
    .option(...JSON_FLAG)
    .addHelpText(
      'after',
      examples('login', 'login sdn.example.com --user ops', 'login --password-stdin < password.txt'),
    )
    .action(login);
}

async function login(url: string | undefined, options: Options): Promise<void> {
  const logins = readLogins();
  const origin = chooseOrigin(url ?? options.url, logins);
  const earlier = logins.controllers[origin];
  const expected = options.fingerprint ?? earlier?.fingerprint;

  // The certificate comes first, so that nobody types a password for the wrong controller.
  const fingerprint = await fetchFingerprint(origin, expected);
  if (!expected) console.error(`First login to ${origin}. Pinning its certificate, ${fingerprint}`);

  const { CARAVAN_USER, CARAVAN_ADMIN_USER } = process.env;
  const user = options.user ?? (CARAVAN_USER || CARAVAN_ADMIN_USER || earlier?.user || 'admin');
  const password = await readPassword(user, options.passwordStdin === true);
  const client = new Client(origin, fingerprint);
  const { record } = await client.call<{ record: { token: string } }>('POST', '/auth', {
    login: { user, password },
  });

  saveLogin(origin, { fingerprint, user, token: record.token });
  print(options, { url: origin, user, fingerprint }, `Logged in to ${origin} as ${user}`);
}
