// One file, so that everything shares one server.
import { afterAll, beforeAll, describe } from 'vitest';
import { daoSuite } from '../../../plugins/core/persistence/test/dao-suite.ts';
import { modelSuite } from '../../../plugins/core/persistence/test/model-suite.ts';
import { sqlite } from '../../../plugins/core/persistence/test/support.ts';
import { transferSuite } from '../../../plugins/core/persistence/test/transfer-suite.ts';
import { upgradeSuite } from '../../../plugins/core/persistence/test/upgrade-suite.ts';
import { type Cassandra, startCassandra } from '../support/cassandra.ts';
import { connectionSuite } from './connection-suite.ts';
import { sharingSuite } from './sharing-suite.ts';
import { newDatabase } from './support.ts';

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
describe('connecting', () => connectionSuite(() => server));
