import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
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
    execArgv: ['--expose-gc'],
    // Deadlines only catch hangs; no test measures time.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
});
