import { createProject, type NewProject } from '@caravan/sdk/build';
import type { Command } from 'commander';
import { examples, JSON_FLAG, type OutputOptions, print, shellWord } from '../output.ts';

export function define(command: Command): void {
  command
    .argument('<DIR>', 'the folder of the project; no file in it is overwritten')
    .requiredOption('--id <ID>', "the app's id, such as com.example.hello")
    .option('--template <NAME>', 'what to start from', 'skeleton')
    .option('--name <TEXT>', 'the name that operators see (default: the id)')
    .option('--vendor <TEXT>', 'who makes the app')
    .option('--description <TEXT>', 'what the app does')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('new hello --id com.example.hello'))
    .action((folder: string, options: NewProject & OutputOptions) => {
      const files = createProject(folder, options);
      print(
        options,
        { id: options.id, folder, files },
        `Made ${options.id} in ${folder}`,
        `Next: caravan build ${shellWord(folder)}`,
      );
    });
}
