import { type AppFiles, verifyFiles } from '@caravan/kernel/archive';
import { messageOf } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { openAppZip } from '../app-zip.ts';
import { examples, JSON_FLAG, type OutputOptions, print, table } from '../output.ts';

interface Signature {
  readonly state: 'intact' | 'broken' | 'unsigned';
  readonly signer?: string;
  readonly problem?: string;
}

export function define(command: Command): void {
  command
    .argument('<ZIP>', 'an app zip; none of its code is run')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('inspect hello.zip', 'inspect hello.zip --json'))
    .action(inspect);
}

async function inspect(zip: string, options: OutputOptions): Promise<void> {
  const { files, manifest, bundles } = await openAppZip(zip);
  const signature = signatureOf(files);
  const sizes = [...files].map(([path, { length }]) => ({ path, bytes: length }));
  const { platform, apps } = manifest.requires;
  const facts = [
    ['Name', manifest.name],
    ['Version', manifest.version],
    ['Vendor', manifest.vendor],
    ['Description', manifest.description],
    ['Requires', listed({ ...(platform && { platform }), ...apps })],
    ['Signature', [signature.state, signature.signer ?? signature.problem].filter(Boolean).join(': ')],
  ];
  print(
    options,
    { manifest, signature, bundles, files: sizes },
    // A line break in the app's own text could pass for a line of ours, such as the signature's.
    ...table(['Id', manifest.id], facts).map((line) => line.replaceAll('\n', ' ')),
    '',
    ...table(
      ['BUNDLE', 'VERSION', 'EXPORTS', 'IMPORTS'],
      bundles.map(({ name, version, exports, imports }) => [name, version, listed(exports), listed(imports)]),
    ),
    '',
    ...table(
      ['BYTES', 'FILE'],
      sizes.map(({ path, bytes }) => [String(bytes), path]),
    ),
  );
}

function signatureOf(files: AppFiles): Signature {
  try {
    const signer = verifyFiles(files)?.fingerprint;
    return signer ? { state: 'intact', signer } : { state: 'unsigned' };
  } catch (error) {
    return { state: 'broken', problem: messageOf(error) };
  }
}

function listed(versions: Readonly<Record<string, string>>): string {
  const each = Object.entries(versions).map(([name, version]) => `${name} ${version}`);
  return each.join(', ') || '-';
}
