import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { listFiles, writeFiles } from '../src/build/files.ts';
import { buildApp, createProject } from '../src/build/index.ts';

const EXAMPLE = fileURLToPath(new URL('../../examples/health-monitor', import.meta.url));
const TUTORIAL = readFileSync(new URL('../../docs/tutorial.md', import.meta.url), 'utf8');

/** A listing is a link to a file, and then its text. */
const listingsIn = (text: string) =>
  [...text.matchAll(/^\[`(\S+)`\]\(\S+\1\)\n\n```\w+\n(.*?)^```$/gms)].map(([, path, code]) => ({
    path,
    code,
  }));

it("shows the example's own files, and no other code", () => {
  const listings = listingsIn(TUTORIAL);
  for (const { path, code } of listings) expect(code, path).toBe(readFileSync(join(EXAMPLE, path), 'utf8'));
  expect(listings).toHaveLength(TUTORIAL.match(/^```(ts|json)$/gm).length);
});

it('gives an app that builds after each step, and ends as the example', async () => {
  const { path: project, remove } = scratchFolder();
  onTestFinished(remove);
  createProject(project, { id: 'example.health-monitor' });
  for (const path of ['src', 'test/app.test.ts']) rmSync(join(project, path), { recursive: true });
  const manifest = join(project, 'manifest.json');
  writeFileSync(
    manifest,
    JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), order: undefined }),
  );

  const steps = TUTORIAL.split(/^## /m).map(listingsIn);
  for (const step of steps.filter((listings) => listings.length > 0)) {
    writeFiles(project, new Map(step.map(({ path, code }) => [path, Buffer.from(code)])));
    await buildApp(project, { typeCheck: false });
  }
  const [followed, example] = await Promise.all([buildApp(project), buildApp(EXAMPLE, { typeCheck: false })]);
  expect([...followed.files.keys()]).toEqual([...example.files.keys()]);
  expect(listFiles(join(project, 'bundles'))).toEqual(listFiles(join(EXAMPLE, 'bundles')));
});
