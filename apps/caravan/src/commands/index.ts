import type { Command } from 'commander';

interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** Only the command that runs is loaded. `define` adds its arguments, options and action. */
  readonly load: () => Promise<{ define(command: Command): void }>;
}

const entry = (name: string, summary: string, load: CommandEntry['load']): CommandEntry => ({
  name,
  summary,
  load,
});

/** In the order of `caravan --help`. */
export const COMMANDS: readonly CommandEntry[] = [
  entry('start', 'Run the controller', () => import('./start.ts')),
  entry('keygen', 'Make a key pair for signing apps', () => import('./keygen.ts')),
  entry('new', 'Make an app project', () => import('./new.ts')),
  entry('build', 'Build an app project into a signed zip', () => import('./build.ts')),
  entry('test', "Run an app project's tests", () => import('./test.ts')),
  entry('dev', 'On each save, rebuild an app and swap it into a controller', () => import('./dev.ts')),
  entry('sign', 'Sign an app zip with another key', () => import('./sign.ts')),
  entry('verify', "Check an app zip's signature", () => import('./verify.ts')),
  entry('inspect', 'Show what an app zip holds', () => import('./inspect.ts')),
  entry('login', 'Log in to a controller and pin its certificate', () => import('./login.ts')),
  entry('deploy', 'Upload an app zip, then install or upgrade it', () => import('./deploy.ts')),
  entry('apps', 'List the apps, or act on one', () => import('./apps.ts')),
  entry('why', 'Explain why an app is not running', () => import('./why.ts')),
  entry('signers', 'List, add or remove the signers whose apps may run', () => import('./signers.ts')),
  entry('tokens', 'List, add or remove lasting read-only tokens', () => import('./tokens.ts')),
  entry(
    'reset-password',
    'Give an admin a new password, without logging in',
    () => import('./reset-password.ts'),
  ),
  entry('backup', 'Take a backup and download it', () => import('./backup.ts')),
  entry('restore', 'Replace all apps and data with a backup', () => import('./restore.ts')),
  entry('store', 'Move the store between SQLite and Cassandra', () => import('./store.ts')),
  entry('of', 'Turn OpenFlow messages into JSON, and back', () => import('./of.ts')),
];
