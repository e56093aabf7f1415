import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileTests } from '@caravan/sdk/build';
import type { Command } from 'commander';
import { EXIT } from '../failure.ts';
import { examples } from '../output.ts';
import { linkCommand } from '../project-link.ts';

interface Options {
  readonly file?: readonly string[];
  readonly name?: string;
  readonly reporter: string;
}

/** This code runs from `dist/cli`. */
const compiled = (name: string): string => fileURLToPath(new URL(`../testing/${name}.js`, import.meta.url));

const SUPPLIED = {
  '@caravan/sdk': compiled('sdk'),
  '@caravan/sdk/openflow': compiled('openflow'),
  '@caravan/sdk/simulation': compiled('simulation'),
  '@caravan/sdk/testing': compiled('testing'),
};

export function define(command: Command): void {
  command
    .argument('[DIR]', 'the app project', '.')
    .option('--file <TEXT...>', 'only the test files with this in their path')
    .option('--name <PATTERN>', 'only the tests whose name matches this regular expression')
    .option('--reporter <NAME>', "one of Node's: spec, tap, dot or junit", 'spec')
    .addHelpText('after', examples('test hello', "test --file routes --name 'refuses'"))
    .action(test);
}

async function test(folder: string, { file, name, reporter }: Options): Promise<void> {
  const out = realpathSync(mkdtempSync(join(tmpdir(), 'caravan-tests-')));
  try {
    const files = await compileTests(folder, { out, supplied: SUPPLIED, only: file });
    linkCommand(folder);
    const flags = [`--test-reporter=${reporter}`, ...(name ? [`--test-name-pattern=${name}`] : [])];
    // Forced, since a test that fails before it stops its app would otherwise hang the run.
    const args = ['--enable-source-maps', '--test', '--test-force-exit', ...flags, ...files];
    const child = spawn(process.execPath, args, { cwd: folder, stdio: 'inherit' });
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
    const [code] = await once(child, 'exit');
    if (code !== 0) process.exitCode = EXIT.failed;
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}
