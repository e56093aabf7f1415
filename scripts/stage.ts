// Gathers in dist/caravan all that an installation holds, from a finished build.
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { dependencyProblems, runTimeNeeds } from './pack/dependencies.ts';
import { notices } from './pack/notices.ts';
import { readPackage, SOURCE_PACKAGES } from './pack/packages.ts';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const STAGE = 'dist/caravan';
const HELPER = `${STAGE}/admin-helper/caravan-admin-helper.cjs`;

const problems = dependencyProblems(readPackage('.').dependencies ?? {}, runTimeNeeds());
if (problems.length > 0) {
  console.error(['stage: correct "dependencies" in the root package.json:', ...problems].join('\n  '));
  process.exit(1);
}

const copy = (from: string, to: string): void => cpSync(from, `${STAGE}/${to}`, { recursive: true });

rmSync(STAGE, { recursive: true, force: true });
for (const folder of ['bin', 'dist']) copy(`apps/caravan/${folder}`, folder);
copy('systemd', 'systemd');
copy('sdk/templates', 'node_modules/@caravan/sdk/templates');
// npm leaves a node_modules folder alone unless it lies at a package's top, and Node still searches it.
for (const folder of SOURCE_PACKAGES) {
  const home = `node_modules/${readPackage(folder).name}`;
  for (const path of ['package.json', 'src']) copy(`${folder}/${path}`, `${home}/${path}`);
}
copy('apps/admin-helper/dist/main.cjs', 'admin-helper/caravan-admin-helper.cjs');
writeFileSync(HELPER, `#!/usr/bin/env node\n${readFileSync(HELPER, 'utf8')}`);
chmodSync(HELPER, 0o755);
writeFileSync(`${STAGE}/THIRD-PARTY-NOTICES.txt`, notices());
