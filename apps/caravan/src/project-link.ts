import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const LINK = '.caravan/caravan.mjs';

/** Lets a project's npm scripts find this command, which need not be on the PATH. */
export function linkCommand(project: string): void {
  const scripts = join(project, 'package.json');
  if (!existsSync(scripts) || !readFileSync(scripts, 'utf8').includes(LINK)) return;
  // This code runs from `dist/cli`.
  const command = new URL('./main.js', import.meta.url);
  const link = join(project, LINK);
  mkdirSync(dirname(link), { recursive: true });
  writeFileSync(link, `import ${JSON.stringify(command.href)};\n`);
}
