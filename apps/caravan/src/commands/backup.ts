import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { CaravanError } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { type Client, type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { follow } from '../client/progress.ts';
import { reasonOf } from '../failure.ts';
import { examples, print } from '../output.ts';
import { ProgressLine } from '../progress-line.ts';

interface Options extends ClientOptions {
  readonly force?: boolean;
}

export function define(command: Command): void {
  clientOptions(command)
    .argument('<ZIP>', 'the file to write')
    .option('--force', 'replace the file if it exists')
    .addHelpText('after', examples('backup monday.zip'))
    .action(backup);
}

async function backup(file: string, options: Options): Promise<void> {
  const client = loggedIn(options);
  if (existsSync(file) && !options.force)
    throw new CaravanError('conflict', 'file-exists', `${file} exists. Choose another name, or add --force.`);
  const unwritable = (cause: unknown): never => {
    throw new CaravanError('invalid', 'cannot-write', `Cannot write ${file}: ${reasonOf(cause)}.`, { cause });
  };
  const draft = `${file}.${process.pid}.part`;
  const output = await open(draft, 'w', 0o600).catch(unwritable);
  const line = new ProgressLine(options);
  try {
    await client.call('POST', '/backup');
    await line.during(follow(client, 'backup', line));
    const saved = await line.during(download(client, output, line, unwritable));
    await output.sync().catch(unwritable);
    await rename(draft, file).catch(unwritable);
    print(
      options,
      { file, ...saved },
      `Wrote ${file}: ${saved.bytes.toLocaleString('en')} bytes, SHA-256 ${saved.sha256}`,
    );
  } finally {
    await output.close();
    await rm(draft, { force: true });
  }
}

async function download(
  client: Client,
  output: FileHandle,
  line: ProgressLine,
  unwritable: (cause: unknown) => never,
): Promise<{ bytes: number; sha256: string }> {
  const sha256 = await client.download('/backup/checksum', text);
  const hash = createHash('sha256');
  let bytes = 0;
  await client.download('/backup', async (chunks) => {
    for await (const chunk of chunks) {
      await output.appendFile(chunk).catch(unwritable);
      hash.update(chunk);
      bytes += chunk.length;
      line.show('Downloading bytes', bytes);
    }
  });
  if (hash.digest('hex') !== sha256)
    throw new CaravanError(
      'failed',
      'backup-damaged',
      'The download does not match its checksum. Take the backup again.',
    );
  return { bytes, sha256 };
}
