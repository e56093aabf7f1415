import type { Command } from 'commander';
import { examples } from '../output.ts';
import { resolveSettings } from '../start/resolve-settings.ts';
import { flagOf, SETTINGS, type Setting } from '../start/settings.ts';
import { supervise } from '../supervisor/supervise.ts';

export function define(command: Command): void {
  for (const [key, setting] of Object.entries(SETTINGS)) addFlag(command, key, setting);
  command
    .option('--config <FILE>', 'a JSON file whose keys are the names of these flags')
    .addHelpText(
      'after',
      `
Each flag is also a variable, such as CARAVAN_OPENFLOW_PORT. The first login is CARAVAN_ADMIN_USER
(default: admin) with CARAVAN_ADMIN_PASSWORD (default: a random one, printed once).`,
    )
    .addHelpText(
      'after',
      examples(
        'start',
        'start --bind 0.0.0.0 --data /var/lib/caravan',
        'start --trust team.pub --deploy app.zip',
      ),
    )
    .action(async (flags: Record<string, unknown>) => {
      process.exitCode = await supervise(resolveSettings(flags, process.env));
    });
}

export function addFlag(command: Command, key: string, setting: Setting): void {
  if (setting.secret) return;
  const flag = `--${flagOf(key)}${setting.argument ? ` <${setting.argument}>` : ''}`;
  const repeatable = Array.isArray(setting.default);
  const fallback = [setting.default || []].flat().join(' and ');
  const notes = [repeatable && 'repeatable', fallback && `default: ${fallback}`].filter(Boolean).join('; ');
  const help = notes ? `${setting.description} (${notes})` : setting.description;
  if (repeatable) command.option(flag, help, (value, earlier: string[] = []) => [...earlier, value]);
  else command.option(flag, help);
}
