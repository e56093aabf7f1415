import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { signFiles, verifyFiles, writeZip } from '@caravan/kernel/archive';
import { buildApp } from '@caravan/sdk/build';
import type { Command } from 'commander';
import { homeFile } from '../home.ts';
import { readPrivateKey, writeKeyPair } from '../keys.ts';
import { examples, JSON_FLAG, type OutputOptions, print, shellWord } from '../output.ts';

interface Options extends OutputOptions {
  readonly key?: string;
  readonly out?: string;
  readonly typeCheck: boolean;
}

export function define(command: Command): void {
  command
    .argument('[DIR]', 'the app project', '.')
    .option('--key <FILE>', 'the private key to sign with (default: a personal key, made on first use)')
    .option('--out <ZIP>', 'where the zip goes (default: DIR/dist/ID.zip)')
    .option('--no-type-check', 'skip the type check')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('build hello', 'build hello --key team.key --out hello.zip'))
    .action(build);
}

async function build(folder: string, options: Options): Promise<void> {
  const givenKey = options.key === undefined ? undefined : readPrivateKey(options.key);
  const { manifest, files, warnings } = await buildApp(folder, options);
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
    `Next: caravan deploy ${shellWord(zip)}`,
  );
}

function personalKey(): string {
  const path = homeFile('personal.key');
  if (!existsSync(path)) {
    writeKeyPair(path);
    console.error(`Made your personal signing key. Its public half is ${path}.pub`);
  }
  return readPrivateKey(path);
}
