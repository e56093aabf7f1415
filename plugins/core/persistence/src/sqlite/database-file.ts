import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';
import { newerFormat } from '../catalogue.ts';
import { damaged } from './faults.ts';

const FORMAT = 1;
const CACHE_KIB = 16 * 1024;
/** The log is copied into the database when it grows past this. */
export const LOG_BYTES = 4 * 1024 * 1024;
const LOG_FILE_BYTES = 1.25 * LOG_BYTES;
/** Measuring the log takes a quarter of the time of writing a row. This many rows fit in the file's spare room. */
const ROWS_PER_MEASURE = 8;
const LOG_REMOVED = 'its log was removed or replaced while in use';

interface LogState {
  /** In pages. */
  readonly log: number;
}

const syncData = promisify(fs.fdatasync);
const truncate = promisify(fs.ftruncate);

function syncFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The file appears whole or not at all, so an empty one is always damage and never a new store. */
export function createDatabaseFile(path: string): void {
  fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  if (fs.existsSync(`${path}-wal`)) throw damaged(path, 'the file is gone, and only its log is left');
  const draft = `${path}.new`;
  fs.writeFileSync(draft, '', { mode: 0o600 });
  const db = new Database(draft);
  try {
    db.exec(`CREATE TABLE probe (filler BLOB); PRAGMA user_version = ${FORMAT}`);
  } finally {
    db.close();
  }
  fs.renameSync(draft, path);
  syncFolder(dirname(dirname(path)));
}

/**
 * An open database in write-ahead mode. SQLite would wait for the disk on the thread that carries packets,
 * so its own syncing is off, and the same syncs are made here, in the same order, on the thread pool.
 */
export class DatabaseFile {
  readonly db: Database.Database;
  // Closing any descriptor of a file drops the process's locks on it, so these outlive the connection.
  readonly #data: number;
  readonly #log: number;
  readonly #logState: Database.Statement<[], LogState>;
  readonly #pageBytes: number;
  readonly #begin: Database.Statement<[]>;
  readonly #commit: Database.Statement<[]>;
  #logBytes = 0;
  #unmeasured = 0;
  #isReading = false;

  constructor(private readonly path: string) {
    if (!fs.statSync(path, { throwIfNoEntry: false })?.size) throw damaged(path, 'the file is empty or gone');
    this.db = new Database(path, { fileMustExist: true, timeout: 0 });
    try {
      this.db.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL');
      const format = this.db.pragma('user_version', { simple: true }) as number;
      if (format > FORMAT) throw newerFormat(`The store ${path}`, format, FORMAT);
      if (format < 1) throw damaged(path, 'it is not a Caravan store');
      this.db.exec(
        `PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0; PRAGMA cache_size = -${CACHE_KIB}`,
      );
      // A statement of many rows keeps a journal of its own, which need not outlive it.
      this.db.pragma('temp_store = MEMORY');
      this.#touch();
      this.db.pragma('synchronous = OFF');
      this.#logState = this.db.prepare('PRAGMA wal_checkpoint(NOOP)');
      this.#begin = this.db.prepare('BEGIN');
      this.#commit = this.db.prepare('COMMIT');
      this.#pageBytes = this.db.pragma('page_size', { simple: true }) as number;
      syncFolder(dirname(path));
      this.#log = fs.openSync(`${path}-wal`, 'r+');
      this.#data = fs.openSync(path, 'r+');
    } catch (error) {
      this.db.close();
      throw error;
    }
  }

  /** Whether a checkpoint is due before the next write. */
  get logIsLong(): boolean {
    return this.#logBytes > LOG_BYTES;
  }

  /** Lets the reads until the next write share one transaction, which is a tenth of the cost of a small one. */
  beginReading(): void {
    if (this.#isReading) return;
    this.#begin.run();
    this.#isReading = true;
  }

  /**
   * Every write goes through here: inside the readers' transaction it would never be committed.
   * @param cost in small rows
   */
  write(commit: () => void, cost: number): void {
    this.#endReading();
    commit();
    this.#unmeasured += cost;
    if (this.#unmeasured >= ROWS_PER_MEASURE) this.#measure();
  }

  /** Makes all commits so far durable. */
  sync(done: (error: unknown) => void): void {
    let misplaced: unknown;
    fs.fdatasync(this.#log, (error) => done(error ?? misplaced));
    try {
      // Checked while the disk works. A `stat` of the log would make Linux stamp the next write, which slows it by a fifth.
      if (!fs.existsSync(`${this.path}-wal`)) throw damaged(this.path, LOG_REMOVED);
      this.#checkDataInPlace();
    } catch (error) {
      misplaced = error;
    }
  }

  /** Writes to a file that has lost its name would vanish at the next start. */
  checkInPlace(): void {
    this.#checkDataInPlace();
    if (fs.fstatSync(this.#log).nlink === 0) throw damaged(this.path, LOG_REMOVED);
  }

  /** Nothing may be written until this has succeeded. */
  async checkpoint(): Promise<void> {
    this.#logBytes = Number.POSITIVE_INFINITY;
    await this.#synced();
    this.#endReading();
    this.db.pragma('wal_checkpoint(PASSIVE)');
    await syncData(this.#data);
    // The next write starts the log again. Its new header must be on disk before more of the old frames
    // are overwritten, or a power cut could replay just the first of them over newer pages.
    this.#endReading();
    this.#touch();
    await this.#synced();
    // A log is left its usual length, since a write that lengthens it takes far longer to sync.
    if (fs.fstatSync(this.#log).size > LOG_FILE_BYTES) await truncate(this.#log, LOG_FILE_BYTES);
    this.#endReading();
    this.#measure();
  }

  close(): void {
    try {
      this.#endReading();
      this.db.pragma('synchronous = FULL');
    } catch {
      // A damaged file can refuse even this, and must still be let go of.
    }
    this.db.close();
    fs.closeSync(this.#log);
    fs.closeSync(this.#data);
  }

  #synced(): Promise<void> {
    return new Promise((resolve, reject) => this.sync((error) => (error ? reject(error) : resolve())));
  }

  #endReading(): void {
    if (!this.#isReading) return;
    this.#isReading = false;
    // An error may have ended it already.
    if (this.db.inTransaction) this.#commit.run();
  }

  #measure(): void {
    this.#unmeasured = 0;
    this.#logBytes = (this.#logState.get() as LogState).log * this.#pageBytes;
  }

  #checkDataInPlace(): void {
    if (fs.fstatSync(this.#data).nlink === 0)
      throw damaged(this.path, 'it was removed or replaced while in use');
  }

  /** Writes exactly one page. */
  #touch(): void {
    this.db.pragma(`user_version = ${FORMAT}`);
  }
}
