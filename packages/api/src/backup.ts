import { token } from '@caravan/kernel/model';

export type BackupOutcome = 'SUCCESS' | 'FAILED';

/** For state that an app keeps outside the store. What it keeps in the store is backed up without this. */
export interface BackupListener {
  /** Fills an empty folder with plain files and folders, and no secrets. Throwing fails the backup. */
  onBackupStart(folder: string): void | Promise<void>;
  onBackupDone?(outcome: BackupOutcome): void | Promise<void>;
  /**
   * Gets back what it staged, when it registers after a restore. The folder is deleted once this returns.
   * After a throw or a crash it is called again at the next registration.
   */
  onRestoreStart(folder: string): void | Promise<void>;
  onRestoreDone?(outcome: BackupOutcome): void | Promise<void>;
}

export interface Backups {
  /**
   * An app has one listener, which lasts as long as the component that registered it. Resolves once any
   * restored files have been handed over, so await it before reading your own.
   */
  register(listener: BackupListener): Promise<void>;
}

export const Backups = token<Backups>('caravan.backups');
