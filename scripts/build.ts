// Builds the command, the shipped plugins and the examples, and skips each that is up to date.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { adminHelper } from './build/admin-helper.ts';
import { EXAMPLES_OUTPUT, examples, examplesKey, PLUGINS_OUTPUT, plugins } from './build/apps.ts';
import { command, testRuntime } from './build/command.ts';
import { consolePages } from './build/console.ts';
import { buildAndRecord, isUpToDate } from './build/stamps.ts';
import { children, type Target } from './build/target.ts';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const targets = [command, testRuntime, adminHelper, consolePages, ...plugins(), examplesKey, ...examples()];
const sharedSources = ['pnpm-lock.yaml', ...children('scripts/build')];
const remove = (path: string): void => rmSync(path, { recursive: true, force: true });

async function make(target: Target): Promise<void> {
  const sources = [...sharedSources, ...target.sources];
  if (isUpToDate(target.output, sources)) return;
  // Progress goes to standard error, so that the output of the command that follows can be piped.
  console.error(`build: ${target.output}`);
  remove(target.output);
  try {
    await buildAndRecord(target.output, sources, target.build);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}

const outputs = new Set(targets.map(({ output }) => output));
for (const path of [PLUGINS_OUTPUT, EXAMPLES_OUTPUT].flatMap(children)) if (!outputs.has(path)) remove(path);
for (const target of targets) await make(target);
