import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** A file in the folder that holds this user's signing key and logins. */
export function homeFile(name: string): string {
  return resolve(process.env.CARAVAN_HOME || join(homedir(), '.caravan'), name);
}
