import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CaravanError, type StoreRecord, type StoreTransfer } from '@caravan/sdk';
import { type Digest, filesIn, ifMissing, remove } from './files.ts';
import { APPS, STAGED, STORE } from './format.ts';
import type { Listeners } from './listeners.ts';
import type { Places } from './places.ts';
import type { Source } from './write-archive.ts';

export interface BackupJob {
  readonly places: Places;
  readonly listeners: Pick<Listeners, 'stage'>;
  readonly transfer: StoreTransfer;
  readonly caravan: string;
  readonly signal: AbortSignal;
  report(step: string, done?: number, total?: number): void;
}

const CHUNK_CHARACTERS = 64 * 1024;

async function* linesOf(
  records: AsyncIterable<StoreRecord>,
  report: BackupJob['report'],
): AsyncIterable<Buffer> {
  let lines = '';
  let rows = 0;
  for await (const record of records) {
    lines += `${JSON.stringify(record)}\n`;
    if (record.type === 'row') rows++;
    if (lines.length < CHUNK_CHARACTERS && record.type !== 'end') continue;
    report('Saving rows', rows);
    yield Buffer.from(lines);
    lines = '';
  }
}

/** Writes one backup. It throws `store-changing` if the apps and their data may not match each other. */
export async function takeBackup(target: string, job: BackupJob): Promise<Digest> {
  const { places, report } = job;
  // Every operation on an app rewrites the journal.
  const journal = (): Promise<string> =>
    readFile(join(places.apps, 'journal.json'), 'utf8').catch(ifMissing(''));
  const before = await journal();
  const staging = join(places.scratch, STAGED);
  try {
    report('Asking apps for their files');
    await job.listeners.stage(staging);
    const files = [
      ...(await filesIn(places.apps))
        .filter((path) => !/^[^/]+\.new$/.test(path))
        .map((path) => [`${APPS}/${path}`, join(places.apps, path)] as const),
      ...(await filesIn(staging)).map((path) => [`${STAGED}/${path}`, join(staging, path)] as const),
    ];
    const sources: Source[] = [
      { path: STORE, open: () => linesOf(job.transfer.export({ forBackup: true }), report) },
      ...files.map(([path, file], done) => ({
        path,
        open() {
          report('Saving files', done, files.length);
          return createReadStream(file);
        },
      })),
    ];
    const { writeArchive } = await import('./write-archive.ts');
    const digest = await writeArchive(target, sources, job.caravan, job.signal);
    if ((await journal()) !== before) throw appsChanged();
    return digest;
  } catch (error) {
    throw (await journal()) === before ? error : appsChanged();
  } finally {
    await remove(staging);
  }
}

function appsChanged(): CaravanError {
  return new CaravanError(
    'conflict',
    'store-changing',
    'Apps were changed while the backup was taken. Take it again.',
  );
}
