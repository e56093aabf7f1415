import { createReadStream } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { CaravanError } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { type Client, type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { follow, POLL_MS } from '../client/progress.ts';
import { hasCode, reasonOf } from '../failure.ts';
import { examples, print } from '../output.ts';
import { ProgressLine } from '../progress-line.ts';

interface Options extends ClientOptions {
  readonly check?: boolean;
}

const RESTART_WAIT_MS = 3_600_000;

export function define(command: Command): void {
  clientOptions(command)
    .argument('<ZIP>', 'a zip from "caravan backup"')
    .option('--check', 'only upload and check it')
    .addHelpText('after', '\nThis replaces all apps, users and data, and restarts the controller.')
    .addHelpText('after', examples('restore monday.zip --check', 'restore monday.zip'))
    .action(restore);
}

async function restore(file: string, options: Options): Promise<void> {
  const client = loggedIn(options);
  const line = new ProgressLine(options);
  const zip = Readable.from(shown(file, await sizeOf(file), line), { objectMode: false });
  const reply = await line.during(
    client.call<{ backup: { created: string } }>('POST', '/restore/backup', zip),
  );
  const { created } = reply.backup;
  if (options.check) return print(options, reply, `The backup of ${created} is whole, and was not restored`);
  await client.call('POST', '/restore');
  await line.during(followOverRestart(client, line));
  print(options, reply, `Restored the backup of ${created}. Log in again, as a user that it holds.`);
}

async function sizeOf(file: string): Promise<number> {
  try {
    await access(file, constants.R_OK);
    const found = await stat(file);
    if (!found.isFile()) throw new Error('it is not a file');
    return found.size;
  } catch (cause) {
    throw new CaravanError(
      'invalid',
      'unreadable-file',
      `Cannot read the backup ${file}: ${reasonOf(cause)}.`,
      { cause },
    );
  }
}

async function* shown(file: string, size: number, line: ProgressLine): AsyncIterable<Buffer> {
  const input = createReadStream(file);
  for await (const chunk of input) {
    line.show('Uploading bytes', input.bytesRead, size);
    yield chunk;
  }
  line.show('Checking');
}

async function followOverRestart(client: Client, line: ProgressLine): Promise<void> {
  for (const deadline = Date.now() + RESTART_WAIT_MS; ; await sleep(POLL_MS)) {
    try {
      return await follow(client, 'restore', line);
    } catch (error) {
      // Tokens are not in a backup, so ours ends exactly when the store has been replaced.
      if (hasCode(error, 'login-expired')) return;
      const restarting = error instanceof CaravanError && ['unavailable', 'not-found'].includes(error.kind);
      if (!restarting || Date.now() > deadline) throw error;
      line.show('Restarting');
    }
  }
}
