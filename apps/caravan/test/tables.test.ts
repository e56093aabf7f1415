import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { expect, it } from 'vitest';
import { children } from '../../../scripts/build/target.ts';
import { COMMANDS } from '../src/commands/index.ts';
import { SHIPPED_APPS } from '../src/shipped-apps.ts';

it.each(COMMANDS)('shows examples in the help of $name', async ({ name, load }) => {
  let help = '';
  const command = new Command(name).configureOutput({
    writeOut(text) {
      help += text;
    },
  });
  (await load()).define(command);
  command.outputHelp();
  expect(help).toMatch(new RegExp(`Examples:\\n.*caravan ${name}`));
});

it('ships every plugin, under the id of its folder', () => {
  const folders = children(fileURLToPath(new URL('../../../plugins', import.meta.url))).flatMap(children);
  const ids = folders.map((folder) => JSON.parse(readFileSync(`${folder}/manifest.json`, 'utf8')).id);
  expect(ids).toEqual(folders.map((folder) => `caravan.${folder.split('/').pop()}`));
  expect(SHIPPED_APPS.map(({ id }) => id).sort()).toEqual(ids.sort());
});
