import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Host } from '@caravan/sdk';
import type { Backend } from './backend.ts';
import { SqliteBackend } from './sqlite/sqlite-backend.ts';

export async function backendFor({ dataDir, cassandra }: Host): Promise<Backend> {
  const folder = join(dataDir, 'persistence');
  if (!cassandra) return new SqliteBackend(join(folder, 'store.db'));
  const { CassandraBackend } = await import('./cassandra/cassandra-backend.ts');
  return new CassandraBackend(cassandra, await memberName(folder));
}

/** The same after a restart, and different for a copy of the data folder. */
async function memberName(folder: string): Promise<string> {
  const file = join(folder, 'member');
  let seed = await readFile(file, 'utf8').catch(() => '');
  if (!seed) {
    seed = randomUUID();
    // If it cannot be kept, the next start only has to wait for this name's lease to end.
    await mkdir(folder, { recursive: true, mode: 0o700 })
      .then(() => writeFile(file, seed))
      .catch(() => {});
  }
  return createHash('sha256').update([seed, hostname(), folder].join('\n')).digest('hex').slice(0, 16);
}
