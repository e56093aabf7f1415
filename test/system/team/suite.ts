import type { Suite } from '../support/suite.ts';
import { teamNeeds } from './testbed.ts';

export default {
  description: 'three controllers as one, on real etcd, Cassandra and Open vSwitch',
  needs: teamNeeds,
} satisfies Suite;
