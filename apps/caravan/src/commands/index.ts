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
  entry('keygen', 'Make a key pair for signing apps', () => import('./keygen.ts')),
  entry('new', 'Make an app project', () => import('./new.ts')),
  entry('build', 'Build an app project into a signed zip', () => import('./build.ts')),
];
