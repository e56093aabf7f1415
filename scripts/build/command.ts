import { writeFileSync } from 'node:fs';
import { SHIPPED_APPS } from '../../apps/caravan/src/shipped-apps.ts';
import type { Target } from './target.ts';

/** The `caravan` command, split so that each of its commands loads only its own code. */
export const command: Target = {
  output: 'apps/caravan/dist/cli',
  sources: ['sdk/package.json'],
  build: () =>
    compile(command.output, {
      main: 'apps/caravan/src/main.ts',
      controller: 'apps/caravan/src/controller/main.ts',
      watchdog: 'apps/caravan/src/controller/watchdog/thread.ts',
    }),
};

/** The SDK as `caravan test` gives it to a project's tests, so that they need no install step. */
export const testRuntime: Target = {
  output: 'apps/caravan/dist/testing',
  sources: ['sdk/package.json', 'apps/caravan/src/shipped-apps.ts'],
  async build() {
    const inputs = await compile(testRuntime.output, {
      sdk: 'sdk/src/index.ts',
      openflow: 'sdk/src/openflow.ts',
      simulation: 'sdk/src/simulation/index.ts',
      testing: 'sdk/src/testing/index.ts',
    });
    writeFileSync(`${testRuntime.output}/shipped-apps.json`, JSON.stringify(SHIPPED_APPS));
    return inputs;
  },
};

async function compile(outdir: string, entryPoints: Record<string, string>): Promise<string[]> {
  const { build } = await import('esbuild');
  const { metafile } = await build({
    absWorkingDir: process.cwd(),
    entryPoints,
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // Both have native parts, so they stay installed packages.
    external: ['better-sqlite3', 'esbuild'],
    // Bundled CommonJS libraries require Node's own modules.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    metafile: true,
    logLevel: 'silent',
  });
  return Object.keys(metafile.inputs);
}
