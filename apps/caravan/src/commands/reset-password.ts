import { randomBytes, scryptSync } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CaravanError } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { readPassword } from '../client/password.ts';
import { hasCode, reasonOf } from '../failure.ts';
import { examples, JSON_FLAG, type OutputOptions, print } from '../output.ts';
import { resolveSettings } from '../start/resolve-settings.ts';

interface Options extends OutputOptions {
  readonly data?: string;
  readonly config?: string;
  readonly passwordStdin?: boolean;
}

const WAIT_MS = 15_000;
const SCRYPT_COST = 2 ** 14;

export function define(command: Command): void {
  command
    .argument('[USER]', 'who becomes an admin with the new password (default: CARAVAN_ADMIN_USER, or admin)')
    .option('--data <DIR>', "the controller's data folder, as for start")
    .option('--config <FILE>', "the controller's config file, as for start")
    .option('--password-stdin', 'read the password from standard input; otherwise a random one is printed')
    .option(...JSON_FLAG)
    .addHelpText(
      'after',
      examples('reset-password', 'reset-password ops --data /var/lib/caravan --password-stdin'),
    )
    .action(reset);
}

async function reset(given: string | undefined, options: Options): Promise<void> {
  const user = given ?? (process.env.CARAVAN_ADMIN_USER || 'admin');
  if (!/^\w[\w.@-]{0,254}$/.test(user))
    throw new CaravanError('invalid', 'bad-user', 'A user name has up to 255 letters, digits and _ . @ -');
  const folder = resolveSettings({ data: options.data, config: options.config }, process.env).data;
  await stat(join(folder, 'caravan.lock')).catch((cause: unknown) => {
    const message = `${folder} is not a data folder that you can use (${reasonOf(cause)}). Give the controller's with --data, as its user or as root.`;
    throw new CaravanError('not-found', 'no-data-folder', message, { cause });
  });
  const password = options.passwordStdin ? await readPassword(user, true) : randomBytes(12).toString('hex');
  if (password.length < 8 || password.length > 1024)
    throw new CaravanError('invalid', 'bad-password', 'A password has 8 to 1,024 characters.');

  const file = join(folder, 'password-reset.json');
  await leaveRequest(folder, file, user, password);
  const running = isRunning(folder);
  for (const end = Date.now() + WAIT_MS; running && existsSync(file); await sleep(50)) {
    if (Date.now() < end) continue;
    await rm(file, { force: true });
    const message = `The controller did not confirm the new password within ${WAIT_MS / 1000} s. Its log says why; its store may be down.`;
    throw new CaravanError('unavailable', 'reset-not-taken', message);
  }
  const shown = options.passwordStdin ? undefined : password;
  const when = running ? 'is now' : 'will, once the controller starts, be';
  const line = `${user} ${when} an admin with ${shown ? `the password ${shown}` : 'that password'}`;
  print(options, { user, password: shown, applied: running }, line);
}

/** The controller stores it, so this works with any store. The file holds only a hash. */
async function leaveRequest(folder: string, file: string, user: string, password: string): Promise<void> {
  const salt = randomBytes(16).toString('hex');
  const key = scryptSync(password.normalize('NFC'), salt, 32, { N: SCRYPT_COST }).toString('hex');
  const draft = `${file}.${salt}`;
  const handle = await open(draft, 'wx', 0o600);
  try {
    await handle.writeFile(JSON.stringify({ format: 1, user, password: { cost: SCRYPT_COST, salt, key } }));
    // Root's file would be closed to a controller that runs as another user.
    const { uid, gid } = await stat(folder);
    if (process.getuid?.() === 0) await handle.chown(uid, gid);
    await handle.sync();
    await rename(draft, file);
  } finally {
    await handle.close();
    await rm(draft, { force: true });
  }
}

function isRunning(folder: string): boolean {
  try {
    const pid = Number(readFileSync(join(folder, 'caravan.pid'), 'utf8'));
    // Signal 0 only asks whether the process exists.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, 'EPERM');
  }
}
