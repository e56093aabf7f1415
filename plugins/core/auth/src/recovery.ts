import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { AuditLog, component, Host, messageOf, optional, type Static } from '@caravan/sdk';
import { LocalUsers } from './local-users.ts';
import type { PasswordHash } from './password.ts';

const FILE = 'password-reset.json';
const FORMAT = 1;
const POLL_MS = 1000;
const COSTS = [14, 15, 16, 17].map((bits) => 2 ** bits);

interface Reset {
  readonly user: string;
  readonly password: Static<typeof PasswordHash>;
}

function parseReset(text: string): Reset {
  const { format, user, password } = JSON.parse(text) ?? {};
  if (format !== FORMAT) throw new Error(`its format is ${format}, and this Caravan reads only ${FORMAT}`);
  const { cost, salt, key } = password ?? {};
  const isText = (value: unknown, shape: RegExp): boolean => typeof value === 'string' && shape.test(value);
  if (
    !isText(user, /^.{1,255}$/) ||
    !COSTS.includes(cost) ||
    !isText(salt, /^\w{32}$/) ||
    !isText(key, /^[0-9a-f]{64}$/)
  )
    throw new Error('it is not as "caravan reset-password" writes it');
  return { user, password: { cost, salt, key } };
}

/**
 * Carries out what `caravan reset-password` leaves in the data folder. The controller does the writing, so the
 * command needs to know nothing of the store; the right to write that folder is the proof of ownership.
 */
export const recovery = component({
  name: 'recovery',
  needs: { host: Host, users: LocalUsers, audit: optional(AuditLog) },
  async activate({ host, users, audit }, { log, every }) {
    const file = join(host.dataDir, FILE);
    let applied: string | undefined;
    let reported: string | undefined;

    const unrecorded: string[] = [];

    function record(): void {
      if (!audit.current) return;
      for (const description of unrecorded.splice(0))
        audit.current.record({ activity: 'Reset a password', description, origin: 'command line' });
    }
    audit.watch({ bind: record });

    async function look(): Promise<void> {
      if (!existsSync(file)) return;
      try {
        const text = await readFile(file, 'utf8');
        // A file that cannot be removed must not undo later changes of the password.
        if (text !== applied) {
          const { user, password } = parseReset(text);
          await users.recover(user, password);
          applied = text;
          const description = `The password of ${user} was reset from the command line`;
          log.warn(description);
          // At start-up the audit log is yet to come.
          unrecorded.push(description);
          record();
        }
        if ((await readFile(file, 'utf8')) === text) await rm(file);
        reported = undefined;
      } catch (error) {
        const problem = `Cannot carry out ${file}: ${messageOf(error)}`;
        if (problem !== reported) log.error(problem);
        reported = problem;
      }
    }
    await look();
    every(POLL_MS, look);
  },
});
