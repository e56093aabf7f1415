import { createProject, type NewProject } from '@caravan/sdk/build';
import type { Command } from 'commander';
import { examples, JSON_FLAG, type OutputOptions, print, shellWord } from '../output.ts';
import { linkCommand } from '../project-link.ts';

interface Options extends NewProject, OutputOptions {
  readonly company?: string;
}

export function define(command: Command): void {
  command
    .argument('<DIR>', 'the folder of the project; no file in it is overwritten')
    .requiredOption('--id <ID>', "the app's id, such as com.example.hello")
    .option('--template <NAME>', 'skeleton, or crud for stored records with REST and a view', 'skeleton')
    .option('--name <TEXT>', 'the name that operators see (default: the id)')
    .option('--company <TEXT>', "who makes the app: the manifest's vendor")
    .option('--vendor <TEXT>', 'the same as --company')
    .option('--description <TEXT>', 'what the app does')
    .option('--subject <WORDS>', 'for crud: what the app keeps, in the singular (default: item)')
    .option(
      '--rest-path <PATH>',
      "for crud: NAME for /sdn/NAME/v1.0/SUBJECTS, or that whole path (default: the id's last part)",
    )
    .option(...JSON_FLAG)
    .addHelpText(
      'after',
      examples(
        'new hello --id com.example.hello',
        "new wifi --id com.example.wifi --template crud --subject 'access point' --company Example",
      ),
    )
    .action((folder: string, options: Options) => {
      const files = createProject(folder, { ...options, vendor: options.company ?? options.vendor });
      linkCommand(folder);
      print(
        options,
        { id: options.id, folder, files },
        `Made ${options.id} in ${folder}`,
        `Next: caravan build ${shellWord(folder)}`,
      );
    });
}
