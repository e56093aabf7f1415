import { CaravanError, type Host } from '@caravan/sdk';
import { flagOf, type Settings } from './settings.ts';

const DEFAULT_PORT = 6634;
const FILES = ['openflowTlsKey', 'openflowTlsCert', 'openflowTlsCa'] as const;

/** Any one of the four settings asks for TLS, which then needs all three files. */
export function openflowTlsOf(settings: Settings): Host['openflowTls'] {
  const {
    openflowTlsPort: port,
    openflowTlsKey: key,
    openflowTlsCert: certificate,
    openflowTlsCa: ca,
  } = settings;
  if (key && certificate && ca) return { port: port ?? DEFAULT_PORT, key, certificate, ca };
  const missing = FILES.filter((name) => !settings[name]).map((name) => `--${flagOf(name)}`);
  if (missing.length === FILES.length && port === undefined) return undefined;
  throw new CaravanError('invalid', 'bad-setting', `TLS for switches also needs ${missing.join(' and ')}.`);
}
