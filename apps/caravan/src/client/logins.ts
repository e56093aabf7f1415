import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { CaravanError } from '@caravan/kernel/model';
import { homeFile } from '../home.ts';

export interface Login {
  /** Of the certificate that the controller showed at the first login. */
  readonly fingerprint: string;
  readonly user: string;
  readonly token: string;
}

export interface Logins {
  /** The origin of the latest login. */
  readonly current?: string;
  /** By origin, such as `https://127.0.0.1:8443`. */
  readonly controllers: Readonly<Record<string, Login>>;
}

const FORMAT = 1;

export function readLogins(): Logins {
  const file = homeFile('logins.json');
  if (!existsSync(file)) return { controllers: {} };
  const stored = parse(readFileSync(file, 'utf8'));
  if (stored?.format === FORMAT && stored.controllers) return stored as Logins;
  const problem = Number(stored?.format) > FORMAT ? 'was written by a newer Caravan' : 'is damaged';
  throw new CaravanError('failed', 'bad-logins', `${file} ${problem}. Remove it and run "caravan login".`);
}

export function saveLogin(origin: string, login: Login): void {
  const file = homeFile('logins.json');
  const logins = {
    format: FORMAT,
    current: origin,
    controllers: { ...readLogins().controllers, [origin]: login },
  };
  const draft = `${file}.${process.pid}`;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  writeFileSync(draft, `${JSON.stringify(logins, null, 2)}\n`, { mode: 0o600 });
  renameSync(draft, file);
}

/** The controller that a command is for: the one named, else `CARAVAN_URL`, the latest login or the local one. */
export function chooseOrigin(named: string | undefined, logins: Logins): string {
  const given = named ?? (process.env.CARAVAN_URL || logins.current) ?? '127.0.0.1';
  // Without a scheme it is a host, and its port defaults to Caravan's own.
  const text = given.includes('://') ? given : `https://${given}${/:\d+(\/|$)/.test(given) ? '' : ':8443'}`;
  if (URL.canParse(text) && new URL(text).protocol === 'https:') return new URL(text).origin;
  throw new CaravanError(
    'invalid',
    'bad-url',
    `"${given}" is not a controller's address. Write it as https://HOST:8443.`,
  );
}

function parse(text: string): (Partial<Logins> & { format?: unknown }) | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
