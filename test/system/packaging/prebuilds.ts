import { cpSync, existsSync, mkdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readPackage } from '../../../scripts/pack/packages.ts';
import { run } from '../support/command.ts';
import { nodeHome } from '../support/node-runtimes.ts';
import { CACHE, CHECKOUT, npmHome, RUNTIMES } from './places.ts';

const BINARY = 'build/Release/better_sqlite3.node';

/**
 * Puts better-sqlite3's binary for each runtime where its installer looks before it downloads or compiles.
 * Without this, a machine that cannot download one would compile it six times.
 */
export async function makePrebuilds(): Promise<void> {
  const installed = realpathSync(join(CHECKOUT, 'node_modules/better-sqlite3'));
  const { version } = readPackage(installed);
  mkdirSync(join(CACHE, 'prebuilds'), { recursive: true });
  for (const home of RUNTIMES.map(nodeHome)) {
    const abi = (await run([join(home, 'bin/node'), '--print', 'process.versions.modules'])).trim();
    const name = `better-sqlite3-v${version}-node-v${abi}-${process.platform}-${process.arch}.tar.gz`;
    const archive = join(CACHE, 'prebuilds', name);
    if (existsSync(archive)) continue;
    const scratch = join(CACHE, 'compiling');
    if (abi !== process.versions.modules) await compile(installed, scratch, home);
    const built = abi === process.versions.modules ? installed : scratch;
    await run(['tar', '-czf', `${archive}.part`, '-C', built, BINARY]);
    renameSync(`${archive}.part`, archive);
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function compile(source: string, folder: string, home: string): Promise<void> {
  console.error('setup: compiling SQLite for another Node');
  for (const path of ['package.json', 'binding.gyp', 'deps', 'src'])
    cpSync(join(source, path), join(folder, path), { recursive: true });
  const gyp = join(await npmHome(), 'node_modules/node-gyp/bin/node-gyp.js');
  // Nothing here is timed, and without optimisation it compiles several times sooner.
  const env = { CFLAGS: '-O0', CXXFLAGS: '-O0', npm_config_nodedir: home };
  await run([join(home, 'bin/node'), gyp, 'rebuild', '--release', '--jobs=max'], { cwd: folder, env });
}
