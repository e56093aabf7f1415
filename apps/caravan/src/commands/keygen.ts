import type { Command } from 'commander';
import { writeKeyPair } from '../keys.ts';
import { examples, JSON_FLAG, type OutputOptions, print, shellWord } from '../output.ts';

export function define(command: Command): void {
  command
    .argument('<FILE>', 'where the private key goes; the public key goes to FILE.pub')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('keygen team.key'))
    .action((file: string, options: OutputOptions) => {
      const fingerprint = writeKeyPair(file);
      const publicKey = `${file}.pub`;
      print(
        options,
        { privateKey: file, publicKey, fingerprint },
        `Wrote ${file} (keep it secret) and ${publicKey}`,
        `Fingerprint: ${fingerprint}`,
        `Sign with it: caravan build DIR --key ${shellWord(file)}`,
        `Trust it:     caravan signers add ${shellWord(publicKey)}`,
      );
    });
}
