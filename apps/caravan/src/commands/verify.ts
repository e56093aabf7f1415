import { fingerprintOf, verifyFiles } from '@caravan/kernel/archive';
import { CaravanError } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { openAppZip } from '../app-zip.ts';
import { readPublicKey } from '../keys.ts';
import { examples, JSON_FLAG, type OutputOptions, print, shellWord } from '../output.ts';

interface Options extends OutputOptions {
  readonly trust?: readonly string[];
}

export function define(command: Command): void {
  command
    .argument('<ZIP>', 'an app zip')
    .option(
      '--trust <KEY.pub>',
      'also require that this key signed it (repeatable)',
      (key, earlier: string[] = []) => [...earlier, key],
    )
    .option(...JSON_FLAG)
    .addHelpText('after', examples('verify hello.zip', 'verify hello.zip --trust team.key.pub'))
    .action(verify);
}

async function verify(zip: string, options: Options): Promise<void> {
  const { trust = [] } = options;
  const trusted = (await Promise.all(trust.map(readPublicKey))).map((key) => fingerprintOf(key));
  const { files, manifest } = await openAppZip(zip);
  const signer = verifyFiles(files)?.fingerprint;
  if (!signer)
    throw new CaravanError(
      'invalid',
      'unsigned',
      `${zip} is not signed. Run: caravan sign ${shellWord(zip)}`,
    );
  const key = trust[trusted.indexOf(signer)];
  if (trust.length > 0 && key === undefined) {
    const message = `${zip} is intact, but its signer is ${signer}, not ${trust.join(' or ')}.`;
    throw new CaravanError('forbidden', 'untrusted-signer', message, { details: { fingerprint: signer } });
  }
  const { id, version } = manifest;
  print(
    options,
    { id, version, signer, trusted: key !== undefined },
    `${id} ${version} is unchanged since it was signed`,
    `Signer: ${signer} (${key ?? 'anybody can sign; check who this is with --trust KEY.pub'})`,
  );
}
