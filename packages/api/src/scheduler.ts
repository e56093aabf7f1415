import { type Disposable, token } from '@caravan/kernel/model';

export type Job = {
  /** Unique within the app: up to 100 letters, digits, `_`, `.` and `-`. */
  readonly name: string;
  /** `signal` is aborted when the job is removed. */
  run(signal: AbortSignal): unknown;
} & (
  | {
      /** Milliseconds between starts; at least 100. */
      readonly every: number;
      /** Milliseconds until the first run. Default: `every`. */
      readonly delay?: number;
    }
  | {
      /** Five fields, as in `30 2 * * MON-FRI`, or six with seconds first. */
      readonly cron: string;
      /** An IANA name. Default `UTC`. */
      readonly timeZone?: string;
    }
);

/** Periodic work that operators can see and start at `/sdn/v2.0/jobs`. */
export interface Scheduler {
  /**
   * Runs the job until the component stops. A turn is skipped while the last run goes on. A run that throws is
   * logged and shown to operators; the job and its app carry on. Throws `invalid` or `conflict`.
   */
  schedule(job: Job): Disposable;
}

export const Scheduler = token<Scheduler>('caravan.scheduler');
