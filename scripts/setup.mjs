// Takes a fresh clone to a built one with only Node, and skips each step that is up to date.
// Plain JavaScript, because it runs before any compiler is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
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
  // npm hands its flags down as variables, and these are not meant for the workspace.
  const env = {
    ...process.env,
    npm_config_global: 'false',
    npm_config_dry_run: 'false',
    npm_config_force: 'false',
  };
  // Progress goes to standard error, so that the output of the command that follows can be piped.
  const result = spawnSync(command, args, { cwd: root, env, stdio: ['ignore', 2, 2] });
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

/** @param {boolean} withSqlite building needs no SQLite, which may take minutes to compile */
function install(withSqlite) {
  const stamp = 'node_modules/.caravan-installed';
  const [lockfile, runtime] = read(stamp).split(' ');
  const wanted = createHash('sha256').update(read('pnpm-lock.yaml')).digest('hex');
  const abi = withSqlite ? `${process.platform}-${process.arch}-${process.versions.modules}` : 'none';
  if (lockfile === wanted && (runtime === abi || !withSqlite)) return;

  const pnpm = [fetchPnpm(), '--reporter=append-only', '--config.confirmModulesPurge=false'];
  const note = withSqlite ? ' (compiling SQLite can take two minutes the first time)' : '';
  console.error(`setup: installing dependencies${note}`);
  const flags = ['--frozen-lockfile', '--prod=false', ...(withSqlite ? [] : ['--ignore-scripts'])];
  // What `npm install` has left is of no use to pnpm.
  if (!existsSync(join(root, 'node_modules/.pnpm')))
    rmSync(join(root, 'node_modules'), { recursive: true, force: true });
  run('install dependencies', process.execPath, [...pnpm, 'install', ...flags]);
  if (withSqlite && runtime && runtime !== abi)
    run('build SQLite for this Node', process.execPath, [...pnpm, '-r', 'rebuild', 'better-sqlite3@12']);
  writeFileSync(join(root, stamp), `${wanted} ${abi}`);
}

// npm runs `prepare` to pack, also from a git URL. pnpm runs it at every installation, ours included.
const staging = process.argv.includes('--stage');
if (staging && basename(process.env.npm_execpath ?? '').startsWith('pnpm')) process.exit(0);

checkNode();
install(!staging);
if (!process.argv.includes('--no-build'))
  run('build', process.execPath, ['--import', 'tsx', 'scripts/build.ts']);
if (staging) run('stage the package', process.execPath, ['--import', 'tsx', 'scripts/stage.ts']);
