import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { SqliteBackend } from '../src/sqlite/sqlite-backend.ts';
import { startStore, testFolder } from './support.ts';
import { Half } from './write-load.ts';

/** `describeBackend` gives a back end's class, its file under `src`, and its constructor's arguments. */
export function killSuite(kills: number, describeBackend) {
  test(`no acknowledged write is lost and no batch is torn, over ${kills} kills`, async () => {
    const { file, Backend, args } = describeBackend();
    const outfile = join(testFolder(), 'load.cjs');
    const { resolve } = createRequire(import.meta.url);
    const alias = Object.fromEntries(
      ['better-sqlite3', 'cassandra-driver'].map((name) => [name, resolve(name)]),
    );
    const contents = `import { ${Backend.name} as Backend } from '../src/${file}';
      import { writeLoad } from './write-load.ts';
      writeLoad(new Backend(...${JSON.stringify(args)}), Number(process.argv[2]));`;
    const stdin = { contents, resolveDir: import.meta.dirname };
    await build({ stdin, outfile, bundle: true, platform: 'node', alias, external: Object.values(alias) });
    const acknowledged = [];
    for (let round = 1; round <= kills; round++) {
      const child = spawn(process.execPath, [outfile, `${round * 100_000}`], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      let output = '';
      child.stdout.on('data', (chunk) => {
        output += chunk;
        if (output.split('\n').length > round * 4) child.kill('SIGKILL');
      });
      expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
      acknowledged.push(...output.split('\n').slice(0, -1).map(Number));
    }
    const rig = await startStore(() => () => new Backend(...args));
    const stored = new Set();
    for await (const { id } of (await rig.run().open(Half)).scan()) stored.add(id);
    expect(acknowledged.length).toBeGreaterThan(2 * kills ** 2);
    expect(acknowledged.filter((id) => !stored.has(id))).toEqual([]);
    expect([...stored].filter((id) => !stored.has(-id))).toEqual([]);
  });
}

export function sqliteKillSuite(kills: number) {
  killSuite(kills, () => ({
    file: 'sqlite/sqlite-backend.ts',
    Backend: SqliteBackend,
    args: [join(testFolder(), 'store.db')],
  }));
}
