import type { Command } from 'commander';
import { causeLines, why } from '../client/apps.ts';
import { type ClientOptions, clientOptions, loggedIn } from '../client/client.ts';
import { EXIT } from '../failure.ts';
import { examples, print } from '../output.ts';

export function define(command: Command): void {
  clientOptions(command)
    .argument('<APP>', "the app's id")
    .addHelpText('after', '\nThe exit code is 0 if all of the app runs, and 1 if not.')
    .addHelpText('after', examples('why com.example.hello'))
    .action(async (id: string, options: ClientOptions) => {
      const cause = await why(loggedIn(options), id);
      print(options, { why: cause }, ...causeLines(cause));
      if (cause.code !== 'running') process.exitCode = EXIT.failed;
    });
}
