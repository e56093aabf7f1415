// Takes a fresh clone to a built one with only Node, and skips each step that is up to date.
// Plain JavaScript, because it runs before any compiler is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
/** @param {string} path */
const read = (path) => (existsSync(join(root, path)) ? readFileSync(join(root, path), 'utf8') : '');

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(`setup: ${message}`);
  process.exit(1);
}

/** @param {string} step @param {string} command @param {string[]} args */
function run(step, command, args) {
  // Progress goes to standard error, so that the output of the command that follows can be piped.
  const result = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (result.status !== 0)
    fail(`could not ${step}. ${result.error?.message ?? 'The cause is printed above.'}`);
}

function checkNode() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return;
  fail(`Caravan needs Node 20.19, 22.12 or 24, and this is ${process.version}. Install a newer Node.`);
}

/** @returns {string} the path of the pinned pnpm */
function fetchPnpm() {
  const pinned = JSON.parse(read('package.json')).packageManager;
  const installed = JSON.parse(read('.cache/pnpm/node_modules/pnpm/package.json') || '{}').version;
  if (pinned !== `pnpm@${installed}`) {
    console.error(`setup: fetching ${pinned}`);
    mkdirSync(join(root, '.cache/pnpm'), { recursive: true });
    const args = ['install', '--prefix', '.cache/pnpm', '--no-save', '--no-audit', '--no-fund', pinned];
    // Under `npm run`, npm names its own script, which also works where `npm` is a shell wrapper.
    const npm = process.env.npm_execpath;
    if (npm?.endsWith('npm-cli.js')) run('fetch pnpm', process.execPath, [npm, ...args]);
    else run('fetch pnpm', 'npm', args);
  }
  return join(root, '.cache/pnpm/node_modules/pnpm/bin/pnpm.cjs');
}

function install() {
  const stamp = 'node_modules/.caravan-installed';
  const [lockfile, runtime] = read(stamp).split(' ');
  const wanted = createHash('sha256').update(read('pnpm-lock.yaml')).digest('hex');
  const abi = `${process.platform}-${process.arch}-${process.versions.modules}`;
  if (lockfile === wanted && runtime === abi) return;

  const pnpm = fetchPnpm();
  console.error('setup: installing dependencies (compiling SQLite can take two minutes the first time)');
  const quiet = ['--reporter=append-only', '--config.confirmModulesPurge=false'];
  run('install dependencies', process.execPath, [pnpm, 'install', '--frozen-lockfile', ...quiet]);
  if (runtime && runtime !== abi) {
    run('rebuild SQLite for this Node', process.execPath, [
      pnpm,
      '-r',
      'rebuild',
      'better-sqlite3',
      ...quiet,
    ]);
  }
  writeFileSync(join(root, stamp), `${wanted} ${abi}`);
}

checkNode();
install();
if (!process.argv.includes('--no-build'))
  run('build', process.execPath, ['--import', 'tsx', 'scripts/build.ts']);
