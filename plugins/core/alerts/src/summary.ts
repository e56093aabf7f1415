import type { Alert, AlertSeverity } from '@caravan/sdk';
import type { Desk } from './desk.ts';
import { SEVERITIES } from './model.ts';

const TOP = 10;
/** Trimming and other members of a team change the table without the desk's knowing. */
const MAX_AGE_MS = 10_000;
/** A count that took longer than this is reused for `REST_FACTOR` times as long, whatever has changed. */
const SLOW_MS = 50;
const REST_FACTOR = 20;

type Counts = Record<AlertSeverity, number>;

/** What the console's banner shows. Counting takes time that grows with the table, so counts are reused. */
export class Summary {
  #last: { counts: Counts; changes: number; time: number; restUntil: number } | undefined;
  #counting: Promise<Counts> | undefined;

  constructor(
    private readonly desk: Desk,
    private readonly now: () => number,
  ) {}

  /** The worst active alerts, and among equals the newest. */
  async top(): Promise<Alert[]> {
    const top: Alert[] = [];
    for (const severity of SEVERITIES)
      if (top.length < TOP)
        top.push(...(await this.desk.find({ severity, active: true }, TOP - top.length)).rows);
    return top;
  }

  async counts(): Promise<Counts> {
    if (this.#counting) await this.#counting;
    const last = this.#last;
    const now = this.now();
    if (
      last &&
      (now < last.restUntil || (last.changes === this.desk.changes && now - last.time < MAX_AGE_MS))
    )
      return last.counts;
    this.#counting ??= this.#count().finally(() => {
      this.#counting = undefined;
    });
    return this.#counting;
  }

  async #count(): Promise<Counts> {
    const { changes } = this.desk;
    const rows = await this.desk.journal.rows();
    const start = this.now();
    const counts = { CRITICAL: 0, WARNING: 0, INFO: 0 };
    for (const severity of SEVERITIES) counts[severity] = await rows.count({ active: true, severity });
    const time = this.now();
    this.#last = {
      counts,
      changes,
      time,
      restUntil: time - start > SLOW_MS ? time + (time - start) * REST_FACTOR : 0,
    };
    return counts;
  }
}
