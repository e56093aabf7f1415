// npm run test:system [-- SUITE[/FILE]... [-t TEST-NAME]]
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadCatalog, runMain } from './support/catalog.ts';
import { isolationNeeds, runIsolated } from './support/isolation.ts';
import { install } from './support/needs.ts';
import type { Suite } from './support/suite.ts';

const here = fileURLToPath(new URL('.', import.meta.url));
const root = fileURLToPath(new URL('../..', import.meta.url));
const VITEST = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/system/vitest.config.ts'];

const suiteOf = (selector: string): string => selector.replace(/\/.*/, '');

await runMain(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { test: { type: 'string', short: 't' } },
  });
  const selectors = positionals.map((selector) => selector.replace(/^(\.\/)?test\/system\//, ''));
  const suites = await loadCatalog<Suite>(here, 'suite.ts', selectors.map(suiteOf));
  await install(isolationNeeds, ...[...suites.values()].flatMap((suite) => suite.needs));

  const summary: string[] = [];
  let allPassed = true;
  for (const [name, suite] of suites) {
    console.log(`\nSuite ${name}: ${suite.description}`);
    const started = Date.now();
    const files = selectors.filter((selector) => selector.startsWith(`${name}/`));
    const filters = (files.length > 0 ? files : [`${name}/`]).map((file) => `test/system/${file}`);
    if (values.test) filters.push('--testNamePattern', values.test);
    await suite.prepare?.();
    const passed = await runIsolated([process.execPath, ...VITEST, ...filters], {
      cwd: root,
      hostNetwork: suite.hostNetwork,
    });
    allPassed &&= passed;
    summary.push(`${passed ? 'ok    ' : 'FAILED'} ${name} (${Math.round((Date.now() - started) / 1000)} s)`);
  }
  console.log(summary.join('\n'));
  return allPassed;
});
