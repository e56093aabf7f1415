import { rmSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, expect, it } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { buildAndRecord, isUpToDate } from '../build/stamps.ts';

beforeEach(() => {
  const [folder, before] = [scratchFolder(), process.cwd()];
  process.chdir(folder.path);
  for (const file of ['source', 'imported']) writeFileSync(file, '');
  return () => {
    process.chdir(before);
    folder.remove();
  };
});

async function build() {
  writeFileSync('output', '');
  return ['imported'];
}

it.each([
  ['a source changes', () => writeFileSync('source', 'new')],
  ['an imported file changes', () => writeFileSync('imported', 'new')],
  ['an imported file goes', () => rmSync('imported')],
  ['the output goes', () => rmSync('output')],
  ['a later build fails', () => buildAndRecord('output', ['source'], () => Promise.reject()).catch(() => {})],
])('is up to date until %s', async (_, change) => {
  await buildAndRecord('output', ['source'], build);
  expect(isUpToDate('output', ['source'])).toBe(true);
  await change();
  expect(isUpToDate('output', ['source'])).toBe(false);
});

it('is not up to date if a file was saved while it was being built', async () => {
  await buildAndRecord('output', [], async () => {
    // File times come from a clock that ticks only every few milliseconds.
    await setTimeout(30);
    writeFileSync('imported', 'new');
    return build();
  });
  expect(isUpToDate('output', [])).toBe(false);
});
