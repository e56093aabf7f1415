import { token } from '@caravan/kernel/model';

export interface AuditRecord {
  /** The kind of deed, by which entries are filtered. Cut to 200 characters. */
  readonly activity: string;
  /** Cut to 2,000 characters. */
  readonly description: string;
  /** Who did it. Default: the calling app's id. */
  readonly user?: string;
  /** Where it came from, such as a client's address. Default: the calling app's id. */
  readonly origin?: string;
  /** Default `success`. */
  readonly outcome?: 'success' | 'refused' | 'failed';
  /** JSON, up to 8,192 characters. Values under names such as `password` are masked. */
  readonly data?: unknown;
}

/** Changes made over REST are recorded already; use this for others. Bind it with `optional`. */
export interface AuditLog {
  /** Returns at once and never throws: while the store is down the entry waits in memory. */
  record(record: AuditRecord): void;
}

export const AuditLog = token<AuditLog>('caravan.audit-log');
