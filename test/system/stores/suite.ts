import { cassandraNeeds } from '../support/cassandra.ts';
import type { Suite } from '../support/suite.ts';

export default {
  description: 'the store, backup and restore on SQLite and on real Cassandra',
  needs: [cassandraNeeds, { debian: ['mount'] }],
} satisfies Suite;
