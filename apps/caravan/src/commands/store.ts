import { type Command, Option } from 'commander';
import { examples, JSON_FLAG, print } from '../output.ts';
import { ProgressLine } from '../progress-line.ts';
import { CASSANDRA_SETTINGS } from '../start/cassandra.ts';
import { resolveSettings } from '../start/resolve-settings.ts';
import { SETTINGS } from '../start/settings.ts';
import { addFlag } from './start.ts';

type Options = { readonly to: 'cassandra' | 'sqlite'; readonly replace?: boolean; readonly json?: boolean };

export function define(command: Command): void {
  const move = command
    .addHelpText(
      'after',
      examples(
        'store move --to cassandra --cassandra db1,db2,db3',
        'store move --to sqlite --cassandra db1 --replace',
      ),
    )
    .command('move')
    .description("Copy a stopped controller's store to the other back end; the source is left as it is")
    .addOption(
      new Option('--to <BACK-END>', 'where to put it').choices(['cassandra', 'sqlite']).makeOptionMandatory(),
    )
    .option('--replace', 'overwrite a store that is already there');
  for (const [key, setting] of Object.entries({ data: SETTINGS.data, ...CASSANDRA_SETTINGS }))
    addFlag(move, key, setting);
  move
    .option('--config <FILE>', 'the config file of "caravan start"')
    .option(...JSON_FLAG)
    .action(async (options: Options) => {
      const settings = resolveSettings(options, process.env);
      const { moveStore } = await import('../store/move.ts');
      const line = new ProgressLine(options);
      const rows = await line.during(
        moveStore(settings, { ...options, progress: (done) => line.show('Copying rows', done) }),
      );
      const next = `Start the controller ${options.to === 'cassandra' ? 'with' : 'without'} --cassandra from now on.`;
      print(options, { to: options.to, rows }, `Copied ${rows.toLocaleString('en')} rows. ${next}`);
    });
}
