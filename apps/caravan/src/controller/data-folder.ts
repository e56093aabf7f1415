import { accessSync, constants, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CaravanError } from '@caravan/kernel/model';
import { hasCode, reasonOf } from '../failure.ts';
import { loadSqlite } from './sqlite.ts';

/** Long enough for a process that was just killed to be gone. */
const LOCK_WAIT_MS = 1000;

/**
 * Makes the data folder and takes it for this process; returns the function that gives it back.
 * SQLite supplies the system file lock that Node lacks, which ends with the process however that ends.
 * No other code in the process may open `caravan.lock`: closing it would drop the lock.
 */
export function claimDataFolder(folder: string): () => void {
  const Database = loadSqlite();
  const pidFile = join(folder, 'caravan.pid');
  try {
    makeFolder(folder);
    accessSync(`${folder}/`, constants.W_OK | constants.X_OK);
    const lock = new Database(join(folder, 'caravan.lock'), { timeout: LOCK_WAIT_MS });
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    // The supervisor is the process to signal.
    writeFileSync(pidFile, `${process.ppid}\n`);
    return () => {
      rmSync(pidFile, { force: true });
      lock.close();
    };
  } catch (cause) {
    if (hasCode(cause, 'SQLITE_BUSY')) {
      const owner = existsSync(pidFile) ? ` (process ${readFileSync(pidFile, 'utf8').trim()})` : '';
      const message = `Another Caravan${owner} is using the data folder ${folder}. Stop it, or choose another folder with --data.`;
      throw new CaravanError('conflict', 'data-in-use', message, { cause });
    }
    const message = `Cannot write to the data folder ${folder}: ${reasonOf(cause)}. Choose another with --data.`;
    throw new CaravanError('failed', 'data-unwritable', message, { cause });
  }
}

/** Node's recursive mkdir can hide the real error, or loop, where a folder cannot be made. */
function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder));
  mkdirSync(folder, { mode: 0o700 });
}
