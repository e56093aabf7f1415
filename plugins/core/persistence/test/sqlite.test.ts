import { describe } from 'vitest';
import { modelSuite } from './model.ts';
import { sqlite } from './support.ts';

describe('SQLite', () => {
  modelSuite(sqlite);
});
