import { Command, CommanderError } from 'commander';
import { version } from '../package.json';
import { COMMANDS } from './commands/index.ts';
import { EXIT, report } from './failure.ts';

const program = new Command('caravan')
  .description('An SDN controller whose every feature is a plugin')
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'caravan:')) })
  .addHelpText('after', '\nRun "caravan COMMAND --help" for its options and examples.');

const words = process.argv.slice(2);
const chosen = words[0] === 'help' ? words[1] : words[0];

try {
  for (const { name, summary, load } of COMMANDS) {
    const command = program.command(name).description(summary);
    if (name === chosen) (await load()).define(command);
  }
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.invalid;
  else process.exitCode = report(error, words.includes('--json'));
}
