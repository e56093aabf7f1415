import { setting } from '@caravan/sdk';

export const settings = {
  'probe.interval': setting.integer({
    default: 30,
    minimum: 1,
    maximum: 3600,
    description: 'Seconds between the probes of a port',
  }),
  'age.multihop.links': setting.boolean({
    default: true,
    description: 'Whether multi-hop links are polled, and removed when they are silent',
  }),
  'multihop.poll.interval': setting.integer({
    default: 5,
    minimum: 1,
    maximum: 3600,
    description: 'Seconds between the probes of a multi-hop link',
  }),
};
