import type { Command } from 'commander';
import { type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { Reporter } from '../dev/reporter.ts';
import { DevSession } from '../dev/session.ts';
import { report } from '../failure.ts';
import { KEY_FLAG, personalKey, personalKeyFile, readPrivateKey } from '../keys.ts';
import { examples } from '../output.ts';

interface Options extends ClientOptions {
  readonly key?: string;
  readonly inspect?: boolean;
  readonly typeCheck: boolean;
}

export function define(command: Command): void {
  clientOptions(command)
    .argument('[DIR]', 'the app project', '.')
    .option(...KEY_FLAG)
    .option('--inspect', 'let a debugger on "caravan start --inspect" stop in the files of DIR')
    .option('--no-type-check', 'skip the type check that follows each swap')
    .addHelpText('after', '\nIt runs until Ctrl-C, and the app then stays installed.')
    .addHelpText(
      'after',
      examples('dev hello', 'dev hello --inspect', 'dev --url lab.example.com --key team.key'),
    )
    .action(async (folder: string, options: Options) => {
      const { key, inspect = false, typeCheck } = options;
      const session = new DevSession({
        folder,
        client: loggedIn(options),
        key: key === undefined ? personalKey() : readPrivateKey(key),
        publicKeyFile: `${key ?? personalKeyFile()}.pub`,
        inspect,
        typeCheck,
        reporter: new Reporter(options),
      });
      // Exits outright: the call that waits for log lines would keep the process for another 25 s.
      await session.run().catch((error: unknown) => process.exit(report(error, options.json)));
    });
}
