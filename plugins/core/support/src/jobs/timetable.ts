import { CaravanError, type Job, messageOf } from '@caravan/sdk';
import { Cron } from 'croner';

const MIN_PERIOD_MS = 100;
const MAX_PERIOD_MS = 366 * 86_400_000;

export interface Timetable {
  readonly text: string;
  readonly first: number;
  /** The turn after the one at `due`. Turns that were missed are not made up for. */
  next(due: number, now: number): number;
}

export function timetableOf(job: Job, now: number): Timetable {
  const refuse = (reason: string): never => {
    throw new CaravanError('invalid', 'bad-job', `The job ${job.name} cannot be scheduled: ${reason}`);
  };
  if ('cron' in job) {
    const { cron, timeZone = 'UTC' } = job;
    try {
      const pattern = new Cron(cron, { timezone: timeZone });
      const after = (time: number): number =>
        pattern.nextRun(new Date(time))?.getTime() ?? Number.POSITIVE_INFINITY;
      const first = after(now);
      if (!Number.isFinite(first)) throw new Error('that time never comes');
      return { text: `${cron} ${timeZone}`, first, next: (due, time) => after(Math.max(due, time)) };
    } catch (error) {
      return refuse(`"${cron}" in ${timeZone}: ${messageOf(error)}`);
    }
  }
  const { every, delay = every } = job;
  if (!(typeof every === 'number' && every >= MIN_PERIOD_MS && every <= MAX_PERIOD_MS))
    refuse(`give "cron", or "every" from ${MIN_PERIOD_MS} ms to 366 days.`);
  if (!(typeof delay === 'number' && delay >= 0 && delay <= MAX_PERIOD_MS))
    refuse('"delay" must be from 0 ms to 366 days.');
  return {
    text: `every ${every} ms`,
    first: now + delay,
    next: (due, time) => due + every * (Math.floor(Math.max(time - due, 0) / every) + 1),
  };
}
