// npm run test:system [-- SUITE[/FILE]... [-t TEST-NAME] [--jobs N]]
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadCatalog, runMain } from './support/catalog.ts';
import { attempt, runVisibly } from './support/command.ts';
import { isolationNeeds, runIsolated } from './support/isolation.ts';
import { install } from './support/needs.ts';
import type { Suite } from './support/suite.ts';

const here = fileURLToPath(new URL('.', import.meta.url));
const root = fileURLToPath(new URL('../..', import.meta.url));
const VITEST = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/system/vitest.config.ts'];

const suiteOf = (selector: string): string => selector.replace(/\/.*/, '');

/** Keeps the output of suites that run side by side apart. */
async function runThenPrint(...request: Parameters<typeof attempt>): Promise<boolean> {
  const { code, stdout, stderr } = await attempt(...request);
  console.log(stdout + stderr);
  return code === 0;
}

await runMain(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { test: { type: 'string', short: 't' }, jobs: { type: 'string', default: '2' } },
  });
  const selectors = positionals.map((selector) => selector.replace(/^(\.\/)?test\/system\//, ''));
  const suites = await loadCatalog<Suite>(here, 'suite.ts', selectors.map(suiteOf));
  await install(isolationNeeds, ...[...suites.values()].flatMap((suite) => suite.needs));

  for (const suite of suites.values()) await suite.prepare?.();

  const waiting = [...suites];
  const jobs = Math.min(Number(values.jobs), waiting.length);
  if (!(jobs >= 1)) throw new Error('--jobs takes a number from 1 up.');
  const summary: string[] = [];
  async function work(): Promise<void> {
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const [name, { description, hostNetwork }] = next;
      console.log(`\nSuite ${name}: ${description}`);
      const started = Date.now();
      const files = selectors.filter((selector) => selector.startsWith(`${name}/`));
      const filters = (files.length > 0 ? files : [`${name}/`]).map((file) => `test/system/${file}`);
      if (values.test) filters.push('--testNamePattern', values.test);
      const runner = jobs > 1 ? runThenPrint : runVisibly;
      const passed = await runIsolated([process.execPath, ...VITEST, ...filters], {
        cwd: root,
        hostNetwork,
        runner,
      });
      summary.push(
        `${passed ? 'ok    ' : 'FAILED'} ${name} (${Math.round((Date.now() - started) / 1000)} s)`,
      );
    }
  }
  await Promise.all(Array.from({ length: jobs }, work));
  console.log(summary.join('\n'));
  return summary.every((line) => line.startsWith('ok'));
});
