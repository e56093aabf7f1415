import { createPublicKey } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { BuiltApp } from '@caravan/sdk/build';
import { writeFiles } from '../../sdk/src/build/files.ts';
import { consolePages } from './console.ts';
import { children, filesIn, type Target } from './target.ts';

export const PLUGINS_OUTPUT = 'apps/caravan/dist/apps';
export const EXAMPLES_OUTPUT = 'dist/examples';
/** Made once for each checkout and never shared, so that trusting the examples trusts nobody else. */
const EXAMPLES_KEY = '.cache/examples.key';
const EXAMPLES_PUBLIC_KEY = `${EXAMPLES_OUTPUT}/signer.pub`;

const isProject = (folder: string): boolean => existsSync(`${folder}/manifest.json`);
// The compiler and the archive code load only when there is something to build.
const archive = () => import('../../packages/kernel/src/archive/index.ts');

export function plugins(): Target[] {
  const projects = children('plugins').flatMap(children).filter(isProject);
  return projects.map((project) => {
    const output = `${PLUGINS_OUTPUT}/caravan.${basename(project)}`;
    const pages = basename(project) === 'console' ? consolePages.output : undefined;
    return appTarget(project, output, pages ? [`${pages}/index.html`] : [], async ({ files }) => {
      writeFiles(output, files);
      if (pages) cpSync(pages, `${output}/assets`, { recursive: true });
    });
  });
}

export const examplesKey: Target = {
  output: EXAMPLES_PUBLIC_KEY,
  sources: [EXAMPLES_KEY],
  async build() {
    for (const folder of ['.cache', EXAMPLES_OUTPUT]) mkdirSync(folder, { recursive: true });
    if (!existsSync(EXAMPLES_KEY))
      writeFileSync(EXAMPLES_KEY, (await archive()).generateSigningKey().privateKey, { mode: 0o600 });
    const publicKey = createPublicKey(readFileSync(EXAMPLES_KEY));
    writeFileSync(EXAMPLES_PUBLIC_KEY, publicKey.export({ type: 'spki', format: 'pem' }));
    return [];
  },
};

export function examples(): Target[] {
  const projects = children('examples').filter(isProject);
  return projects.map((project) => {
    const output = `${EXAMPLES_OUTPUT}/${basename(project)}.zip`;
    return appTarget(project, output, [EXAMPLES_KEY], async ({ files }) => {
      const { signFiles, writeZip } = await archive();
      writeFileSync(output, writeZip(signFiles(files, readFileSync(EXAMPLES_KEY, 'utf8'))));
    });
  });
}

function appTarget(
  project: string,
  output: string,
  more: string[],
  write: (app: BuiltApp) => Promise<void>,
): Target {
  const folders = [`${project}/src`, `${project}/bundles`, `${project}/assets`, `${project}/views`];
  const tool = ['sdk/src/build', 'packages/kernel/src/archive'];
  return {
    output,
    sources: [`${project}/manifest.json`, ...[...folders, ...tool].flatMap(filesIn), ...more],
    async build() {
      const { buildApp } = await import('@caravan/sdk/build');
      // `npm run check` checks the types of the whole workspace at once.
      const app = await buildApp(project, { typeCheck: false });
      for (const warning of app.warnings) console.error(`build: ${project}: warning: ${warning}`);
      await write(app);
      return app.inputs;
    },
  };
}
