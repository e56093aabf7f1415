import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { signFiles, verifyFiles, writeZip } from '@caravan/kernel/archive';
import { CaravanError } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { openAppZip } from '../app-zip.ts';
import { reasonOf } from '../failure.ts';
import { KEY_FLAG, personalKey, readPrivateKey } from '../keys.ts';
import { examples, JSON_FLAG, type OutputOptions, print } from '../output.ts';

interface Options extends OutputOptions {
  readonly key?: string;
  readonly out?: string;
}

export function define(command: Command): void {
  command
    .argument('<ZIP>', 'an app zip; any signature that it has is replaced')
    .option(...KEY_FLAG)
    .option('--out <ZIP>', 'where the signed zip goes (default: in place)')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('sign hello.zip --key release.key --out hello-release.zip'))
    .action(sign);
}

async function sign(path: string, options: Options): Promise<void> {
  const { files, manifest } = await openAppZip(path);
  const signed = signFiles(files, options.key === undefined ? personalKey() : readPrivateKey(options.key));
  const zip = options.out ?? path;
  replaceFile(zip, writeZip(signed));
  const { id, version } = manifest;
  const signer = verifyFiles(signed)?.fingerprint;
  print(options, { id, version, zip, signer }, `Signed ${id} ${version} into ${zip}`, `Signer: ${signer}`);
}

/** A failed write must not cost the only copy of the zip. */
function replaceFile(path: string, bytes: Uint8Array): void {
  const draft = `${path}.${process.pid}.new`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(draft, bytes);
    renameSync(draft, path);
  } catch (cause) {
    rmSync(draft, { force: true });
    throw new CaravanError('failed', 'cannot-write', `Cannot write ${path}: ${reasonOf(cause)}.`, { cause });
  }
}
