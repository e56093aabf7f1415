import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { createLog } from '../src/controller/log.ts';
import { LogFile } from '../src/controller/log-file.ts';
import { LogTail } from '../src/controller/log-tail.ts';

const scratch = scratchFolder();
afterAll(() => scratch.remove());

async function capture() {
  const lines = [];
  const { log } = await createLog('info', { write: (line) => lines.push(JSON.parse(line)) });
  return { lines, log: log.child({ app: 'acme' }) };
}

test('a line keeps its own level and app, and holds no secret', async () => {
  const { log, lines } = await capture();
  const err = Object.assign(new Error('no db://kim:hunter@db', { cause: new Error('why') }), {
    token: 'hunter',
  });
  log.child({ apiKey: 'hunter' }).warn({ err, level: 3, app: 'other' }, '100%s of password=hunter');
  expect(lines).toMatchObject([
    {
      level: 'warn',
      app: 'acme',
      _level: 3,
      _app: 'other',
      msg: '100%s of password=********',
      err: { stack: expect.stringContaining('why') },
    },
  ]);
  expect(JSON.stringify(lines)).not.toContain('hunter');
});

test('a huge or unprintable line is cut, not lost', async () => {
  const { log, lines } = await capture();
  log.info({ text: 'x'.repeat(100_000) }, 'huge');
  log.info({ value: { toJSON: () => JSON.parse('') } }, 'odd');
  expect(lines).toMatchObject([
    { app: 'acme', msg: 'huge', cut: expect.any(Number) },
    { app: 'acme', msg: 'odd', unprintable: expect.any(String) },
  ]);
});

test('files rotate by size, also over a restart, and only five are kept', () => {
  const folder = join(scratch.path, 'rotating');
  for (const letters of ['abc', 'defghijklmn']) {
    const file = new LogFile(folder, 4);
    for (const letter of letters) file.write(`${letter}\n`);
  }
  const texts = new LogFile(folder).paths().map((path) => readFileSync(path, 'utf8').replaceAll('\n', ''));
  expect(texts).toEqual(['mn', 'kl', 'ij', 'gh', 'ef']);
});

test('a folder that cannot be written is reported until it can', () => {
  const folder = join(scratch.path, 'blocked');
  writeFileSync(folder, '');
  const file = new LogFile(folder);
  file.write('a\n');
  expect(file.problem).toContain(folder);
  rmSync(folder);
  file.write('b\n');
  expect([file.problem, readFileSync(file.paths()[0], 'utf8')]).toEqual([undefined, 'b\n']);
});

test("a talkative app does not push out another's lines", () => {
  const tail = new LogTail();
  tail.add({ app: 'quiet', level: 'info', json: '{}' });
  for (let n = 0; n < 3000; n++) tail.add({ app: 'loud', level: 'info', json: '{}' });
  expect([tail.recent('quiet').length, tail.recent('loud').length, tail.recent().length]).toEqual([
    1, 1000, 1000,
  ]);
});
