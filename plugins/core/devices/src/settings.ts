import { type ComponentContext, type ConfigOf, setting } from '@caravan/sdk';

export const settings = {
  'poll.interval': setting.integer({
    default: 60,
    minimum: 1,
    maximum: 86_400,
    description: 'Seconds between two readings of a device that has a key or an endpoint',
  }),
  'snmp.timeout': setting.integer({
    default: 2000,
    minimum: 100,
    maximum: 10_000,
    description: 'Milliseconds to wait for an SNMP reply. A request is sent twice',
  }),
};

export type Environment = ComponentContext<ConfigOf<typeof settings>>;
