import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { signFiles, verifyFiles, writeZip } from '@caravan/kernel/archive';
import { buildApp } from '@caravan/sdk/build';
import type { Command } from 'commander';
import { KEY_FLAG, personalKey, readPrivateKey } from '../keys.ts';
import { examples, JSON_FLAG, type OutputOptions, print, shellWord } from '../output.ts';
import { linkCommand } from '../project-link.ts';

interface Options extends OutputOptions {
  readonly key?: string;
  readonly out?: string;
  readonly typeCheck: boolean;
}

export function define(command: Command): void {
  command
    .argument('[DIR]', 'the app project', '.')
    .option(...KEY_FLAG)
    .option('--out <ZIP>', 'where the zip goes (default: DIR/dist/ID.zip)')
    .option('--no-type-check', 'skip the type check')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('build hello', 'build hello --key team.key --out hello.zip'))
    .action(build);
}

async function build(folder: string, options: Options): Promise<void> {
  const givenKey = options.key === undefined ? undefined : readPrivateKey(options.key);
  const { manifest, files, warnings } = await buildApp(folder, options);
  linkCommand(folder);
  for (const warning of warnings) console.error(`warning: ${warning}`);

  const signed = signFiles(files, givenKey ?? personalKey());
  const { id, version } = manifest;
  const zip = options.out ?? join(folder, 'dist', `${id}.zip`);
  mkdirSync(dirname(zip), { recursive: true });
  writeFileSync(zip, writeZip(signed));

  const signer = verifyFiles(signed)?.fingerprint;
  print(
    options,
    { id, version, zip, signer },
    `Built ${id} ${version} into ${zip}`,
    `Signer: ${signer}`,
    'A first deploy needs "caravan login", and "caravan signers add" with this zip.',
    `Next: caravan deploy ${shellWord(zip)}`,
  );
}
