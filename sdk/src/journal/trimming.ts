import { type ComponentContext, type ConfigOf, setting } from '@caravan/kernel/model';
import type { TObject } from '@sinclair/typebox';
import type { Journal } from './journal.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

/** The configuration keys that `keepTrimmed` reads. */
export const trimSettings = {
  'trim.enabled': setting.boolean({ default: true, description: 'Whether old entries are deleted' }),
  'trim.frequency': setting.integer({
    default: 24,
    minimum: 8,
    maximum: 168,
    description: 'Hours between trims',
  }),
};

/** Trims a minute after the start, since a controller may never run for a whole period, and then periodically. */
export function keepTrimmed<Schema extends TObject>(
  journal: Journal<Schema>,
  context: ComponentContext<ConfigOf<typeof trimSettings>>,
  ageInDays: () => number,
): void {
  let last = Number.NEGATIVE_INFINITY;
  context.every(MINUTE_MS, async () => {
    const { config, log } = context;
    const now = context.now();
    if (!config['trim.enabled'] || now - last < config['trim.frequency'] * HOUR_MS) return;
    try {
      const trimmed = await journal.trim(now - ageInDays() * 24 * HOUR_MS);
      if (trimmed > 0) log.info(`Trimmed ${trimmed} entries`);
      last = now;
    } catch (err) {
      log.warn({ err }, 'Trimming failed, and is tried again in a minute');
    }
  });
}
