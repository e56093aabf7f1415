// A machine as a new user has it: Node, npm, a copy of the tarball and of the repository, and no checkout.
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Command, run } from '../support/command.ts';
import { nodeHome } from '../support/node-runtimes.ts';
import { CACHE, CHECKOUT, npmHome, RUNTIMES } from './places.ts';

export const NOBODY = 65534;
/** What it takes to reach the registry from this machine. */
const NETWORK_VARIABLES = /^(NODE_EXTRA_CA_CERTS|(https?|no)_proxy)$/i;

export interface User {
  readonly home: string;
  /** The command as this user would run it, with nothing of the test's own environment. */
  command(words: readonly string[], env?: Record<string, string>): Command;
}

export interface Machine {
  readonly sources: { readonly tarball: string; readonly git: string };
  /** A user with an empty home, and this runtime first on the PATH. */
  addUser(runtime: string): User;
}

export async function makeMachine(): Promise<Machine> {
  const root = mkdtempSync(join(tmpdir(), 'machine-'));
  chmodSync(root, 0o755);
  // The user may have no right to enter the checkout. These mounts end with the suite's namespace.
  const mount = async (folder: string, name: string): Promise<void> => {
    mkdirSync(join(root, name));
    await run(['mount', '--bind', folder, join(root, name)]);
  };
  for (const runtime of RUNTIMES) await mount(nodeHome(runtime), runtime.name);
  await mount(await npmHome(), 'npm');
  await mount(CACHE, 'cache');
  chownSync(CACHE, NOBODY, NOBODY);
  mkdirSync(join(root, 'bin'));
  symlinkSync('../npm/bin/npm-cli.js', join(root, 'bin/npm'));

  const shared = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => NETWORK_VARIABLES.test(name))),
    TMPDIR: tmpdir(),
    NO_COLOR: '1',
    XDG_DATA_HOME: join(root, 'cache/data'),
    npm_config_registry: (await run(['npm', 'config', 'get', 'registry'])).trim(),
    npm_config_cache: join(root, 'cache/npm'),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    npm_config_better_sqlite3_local_prebuilds: join(root, 'cache/prebuilds'),
    // With a prebuilt SQLite, nothing may need a compiler.
    CC: 'false',
    CXX: 'false',
  };
  return {
    sources: { tarball: copyTarball(root), git: await copyRepository(join(root, 'repository')) },
    addUser(runtime) {
      const home = mkdtempSync(join(root, 'home-'));
      chownSync(home, NOBODY, NOBODY);
      const PATH = [
        join(home, 'caravan/node_modules/.bin'),
        join(root, runtime, 'bin'),
        join(root, 'bin'),
        '/usr/bin',
        '/bin',
      ].join(':');
      const drop = ['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'] as const;
      return {
        home,
        command(words, env) {
          const variables = Object.entries({ ...shared, HOME: home, PATH, ...env }).map((pair) =>
            pair.join('='),
          );
          return [...drop, 'env', '--ignore-environment', `--chdir=${home}`, ...variables, ...words];
        },
      };
    },
  };
}

function copyTarball(folder: string): string {
  const names = readdirSync(join(CHECKOUT, 'dist')).filter((name) => name.endsWith('.tgz'));
  if (names.length !== 1) throw new Error(`dist/ should hold one tarball, and holds ${names.length}.`);
  const copy = join(folder, 'caravan.tgz');
  cpSync(join(CHECKOUT, 'dist', names[0] as string), copy);
  return copy;
}

/** Commits the working tree as it is, so that changes are tested before they are committed. Gives the URL. */
async function copyRepository(folder: string): Promise<string> {
  const listing = await run(['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: CHECKOUT,
  });
  for (const path of listing.split('\0'))
    if (path && existsSync(join(CHECKOUT, path))) cpSync(join(CHECKOUT, path), join(folder, path));
  const git = ['git', '-C', folder, '-c', 'user.name=test', '-c', 'user.email=test@localhost'] as const;
  await run([...git, 'init']);
  await run([...git, 'add', '--all']);
  await run([...git, 'commit', '--no-gpg-sign', '--message=Snapshot']);
  await run(['chown', '-R', `${NOBODY}:${NOBODY}`, folder]);
  return `git+file://${folder}`;
}
