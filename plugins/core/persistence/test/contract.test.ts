import { describe } from 'vitest';
import { daoSuite } from './dao-suite.ts';
import { modelSuite } from './model-suite.ts';
import { sqlite } from './support.ts';
import { transferSuite } from './transfer-suite.ts';
import { upgradeSuite } from './upgrade-suite.ts';

describe('SQLite', () => {
  daoSuite(sqlite);
  upgradeSuite(sqlite);
  transferSuite(sqlite);
  modelSuite(sqlite);
});
