// Builds small app zips from source text, with the real build tool.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildApp } from '@caravan/sdk/build';
import {
  type AppFiles,
  generateSigningKey,
  signFiles,
  writeZip,
} from '../../packages/kernel/src/archive/index.ts';
import { writeFiles } from '../../sdk/src/build/files.ts';
import { scratchFolder } from './scratch.ts';

/** Signs test apps. Every controller from `startController` trusts it. */
export const testKey = generateSigningKey();

export interface TestApp {
  readonly id: string;
  readonly version?: string;
  /** The text of `src/index.ts`. It imports from `@caravan/sdk`; its types are not checked. */
  readonly source?: string;
  /** More fields of manifest.json, such as `requires` or `order`. */
  readonly manifest?: Record<string, unknown>;
  /** More files of the project by path, such as `bundles/a/index.ts` or `assets/page.html`. */
  readonly files?: Record<string, string>;
  /** The PEM private key to sign with, or false for no signature. Default: `testKey`. */
  readonly key?: string | false;
}

export function writeProject(folder: string, app: TestApp): void {
  const { id, version = '1.0.0', source = 'export default [];' } = app;
  const manifest = JSON.stringify({ id, name: id, version, vendor: 'Test', ...app.manifest });
  const texts = Object.entries({ 'manifest.json': manifest, 'src/index.ts': source, ...app.files });
  writeFiles(folder, new Map(texts.map(([path, text]) => [path, Buffer.from(text)])));
}

export async function appFiles(app: TestApp): Promise<AppFiles> {
  const project = scratchFolder();
  try {
    writeProject(project.path, app);
    const { files } = await buildApp(project.path, { typeCheck: false });
    return app.key === false ? files : signFiles(files, app.key ?? testKey.privateKey);
  } finally {
    project.remove();
  }
}

export async function appZip(app: TestApp): Promise<Buffer> {
  return writeZip(await appFiles(app));
}

/** Where `npm run build` puts a file of `dist/examples`, such as `learning-switch.zip`. */
export function examplePath(file: string): string {
  return fileURLToPath(new URL(`../../dist/examples/${file}`, import.meta.url));
}

/** The built zip of `examples/<name>`. Every controller from `startController` trusts its signer. */
export function exampleZip(name: string): Buffer {
  return readFileSync(examplePath(`${name}.zip`));
}
