import type { Target } from './target.ts';

const output = 'apps/caravan/dist/cli';

/** The `caravan` command, split so that each of its commands loads only its own code. */
export const command: Target = {
  output,
  sources: ['sdk/package.json'],
  async build() {
    const { build } = await import('esbuild');
    const { metafile } = await build({
      absWorkingDir: process.cwd(),
      entryPoints: {
        main: 'apps/caravan/src/main.ts',
        controller: 'apps/caravan/src/controller/main.ts',
        watchdog: 'apps/caravan/src/controller/watchdog/thread.ts',
      },
      outdir: output,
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
  },
};
