import { filesIn, type Target } from './target.ts';

const root = 'apps/console';

/** The console's pages. The plugin `caravan.console` ships them as its assets. */
export const consolePages: Target = {
  output: `${root}/dist`,
  sources: [`${root}/index.html`, ...[`${root}/src`, `${root}/public`].flatMap(filesIn)],
  async build() {
    const { build } = await import('vite');
    await build({
      root,
      base: '/console/',
      configFile: false,
      logLevel: 'warn',
      oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
      build: {
        assetsDir: 'static',
        // The content security policy takes no font from a data URL.
        assetsInlineLimit: 0,
        reportCompressedSize: false,
        chunkSizeWarningLimit: 1000,
      },
    });
    return [];
  },
};
