import { dirname, resolve } from 'node:path';
import { CaravanError, messageOf } from '@caravan/kernel/model';
import { parseJson } from '@caravan/kernel/text';
import { readInput } from '../input.ts';
import { openflowTlsOf } from './openflow-tls.ts';
import { flagOf, SETTINGS, type Setting, type Settings, variableOf } from './settings.ts';

type Values = Readonly<Record<string, unknown>>;

const CONFIG_FORMAT = 1;

/** A flag wins over its variable, that over the config file, and that over the default. */
export function resolveSettings(flags: Values, env: NodeJS.ProcessEnv): Settings {
  const file = (flags.config as string | undefined) ?? env.CARAVAN_CONFIG;
  const config = file ? readConfig(file) : {};
  const here = process.cwd();

  const settle = (key: string, setting: Setting): unknown => {
    const sources = [
      { name: `--${flagOf(key)}`, value: flags[key], folder: here },
      { name: variableOf(key), value: env[variableOf(key)] || undefined, folder: here },
      {
        name: `"${flagOf(key)}" in ${file}`,
        value: config[flagOf(key)],
        folder: dirname(resolve(file ?? '')),
      },
      { name: 'The default', value: setting.default, folder: here },
    ];
    const source = sources.find(({ value }) => value !== undefined);
    try {
      return source && setting.parse(source.value, source.folder);
    } catch (expected) {
      const given = setting.secret ? 'what was given' : JSON.stringify(source?.value);
      throw invalid(`${source?.name} must be ${messageOf(expected)}, not ${given}.`);
    }
  };
  const settings = Object.fromEntries(
    Object.entries(SETTINGS).map(([key, each]) => [key, settle(key, each)]),
  ) as Settings;
  // Throws if the TLS settings are incomplete, before any process is started.
  openflowTlsOf(settings);
  return settings;
}

function readConfig(file: string): Values {
  const content = parseJson(readInput(file, 'config file'), file);
  if (typeof content !== 'object' || content === null || Array.isArray(content))
    throw invalid(`${file} must hold one JSON object, such as {"port": 8443}.`);
  const { format = CONFIG_FORMAT, ...values } = content as Values;
  if (format !== CONFIG_FORMAT)
    throw invalid(
      `${file} has format ${JSON.stringify(format)}, and this Caravan reads only format ${CONFIG_FORMAT}.`,
    );
  const known = Object.keys(SETTINGS).map(flagOf);
  const unknown = Object.keys(values).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw invalid(
      `${file} has the unknown key ${JSON.stringify(unknown)}. The keys are: ${known.join(', ')}.`,
    );
  return values;
}

function invalid(message: string): CaravanError {
  return new CaravanError('invalid', 'bad-setting', message);
}
