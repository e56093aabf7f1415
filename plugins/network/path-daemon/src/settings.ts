import { setting } from '@caravan/sdk';

export const settings = {
  'idle.timeout': setting.integer({
    default: 60,
    minimum: 0,
    maximum: 65_535,
    description: 'Seconds without a packet after which a path is removed; 0 is never',
  }),
  'hard.timeout': setting.integer({
    default: 0,
    minimum: 0,
    maximum: 65_535,
    description: 'Seconds after which a path is removed even if it is in use; 0 is never',
  }),
};
