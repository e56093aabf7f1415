import { etcdNeeds } from '../support/etcd.ts';
import type { Suite } from '../support/suite.ts';

export default {
  description: 'three controllers as one, on real etcd',
  needs: [etcdNeeds],
} satisfies Suite;
