// Writes the one installable tarball to dist/. npm first runs `prepare`, which stages its contents.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { children } from './build/target.ts';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const tarballs = (): string[] => children('dist').filter((path) => path.endsWith('.tgz'));
for (const path of tarballs()) rmSync(path);

const flags = [
  '--pack-destination=dist',
  '--ignore-scripts=false',
  '--foreground-scripts',
  '--loglevel=warn',
];
const { status, error } = spawnSync('npm', ['pack', ...flags], { stdio: ['ignore', 'ignore', 'inherit'] });
if (status === 0) console.log(tarballs().join('\n'));
else {
  console.error(`pack: npm could not pack. ${error?.message ?? 'The cause is printed above.'}`);
  process.exitCode = 1;
}
