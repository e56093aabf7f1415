// One file, so that everything shares one server.
import { afterAll, beforeAll, describe } from 'vitest';
import { CassandraBackend } from '../../../plugins/core/persistence/src/cassandra/cassandra-backend.ts';
import { daoSuite } from '../../../plugins/core/persistence/test/dao-suite.ts';
import { killSuite, sqliteKillSuite } from '../../../plugins/core/persistence/test/kill-suite.ts';
import { modelSuite } from '../../../plugins/core/persistence/test/model-suite.ts';
import { sqlite } from '../../../plugins/core/persistence/test/support.ts';
import { transferSuite } from '../../../plugins/core/persistence/test/transfer-suite.ts';
import { upgradeSuite } from '../../../plugins/core/persistence/test/upgrade-suite.ts';
import { type Cassandra, startCassandra } from '../support/cassandra.ts';
import { connectionSuite } from './connection-suite.ts';
import { controllerSuite } from './controller-suite.ts';
import { sharingSuite } from './sharing-suite.ts';
import { newDatabase, settingsFor } from './support.ts';

let server: Cassandra;
beforeAll(async () => {
  server = await startCassandra({ secure: true });
});
afterAll(() => server?.close());

const cassandra = () => newDatabase(server, 'contract');

describe('the contract', () => {
  daoSuite(cassandra);
  upgradeSuite(cassandra, 5);
  modelSuite(cassandra, 10);
});
describe('from SQLite to Cassandra', () => transferSuite(sqlite, cassandra));
describe('from Cassandra to SQLite', () => transferSuite(cassandra, sqlite));
describe('several controllers', () => sharingSuite(() => server));
describe('kill -9 of the writer', () => {
  describe('on SQLite', () => sqliteKillSuite(50));
  describe('on Cassandra', () =>
    killSuite(10, () => ({
      file: 'cassandra/cassandra-backend.ts',
      Backend: CassandraBackend,
      args: [settingsFor(server, 'contract'), 'killed'],
    })));
});
describe('connecting', () => connectionSuite(() => server));
describe('a controller', () => controllerSuite(() => server));
