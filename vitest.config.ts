import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SQLITE_PACKAGE } from './sdk/src/sqlite-package.ts';

export default defineConfig({
  test: {
    alias: { 'better-sqlite3': SQLITE_PACKAGE },
    include: ['**/test/**/*.test.ts'],
    exclude: [
      '**/node_modules/**',
      '**/dist/**',
      '.cache/**',
      'test/system/**',
      'sdk/templates/**',
      'examples/health-monitor/**',
    ],
    setupFiles: ['test/support/seed.ts'],
    // Many tests wait on a real process, so even two cores have room for two files.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    execArgv: ['--expose-gc'],
    // Deadlines only catch hangs; no test measures time.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
});
