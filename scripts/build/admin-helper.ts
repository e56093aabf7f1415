import type { Target } from './target.ts';

const output = 'apps/admin-helper/dist';

/** One file with no dependency, so that all that runs as root can be kept where only root can write. */
export const adminHelper: Target = {
  output,
  sources: [],
  async build() {
    const { build } = await import('esbuild');
    const { metafile } = await build({
      absWorkingDir: process.cwd(),
      entryPoints: ['apps/admin-helper/src/main.ts'],
      outfile: `${output}/main.cjs`,
      bundle: true,
      platform: 'node',
      target: 'node20.19',
      metafile: true,
      logLevel: 'silent',
    });
    return Object.keys(metafile.inputs);
  },
};
