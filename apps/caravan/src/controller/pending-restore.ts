// The second half of a restore. The backup plugin has checked and unpacked a backup into `backup/pending`,
// and what it replaces cannot be replaced under running apps. Every step can be repeated after a crash.
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { Kernel } from '@caravan/kernel';
import { CaravanError, type Logger, messageOf } from '@caravan/kernel/model';
import type { Host, StoreRecord } from '@caravan/sdk';
import { hasCode } from '../failure.ts';
import { withStore } from '../store/offline-store.ts';

const FORMAT = 1;
const REPORT_EVERY_MS = 5000;

export async function finishPendingRestore(host: Host, log: Logger): Promise<void> {
  const root = join(host.dataDir, 'backup');
  const pending = join(root, 'pending');
  if (!existsSync(pending)) return;
  const { format, created, asker } = JSON.parse(await readFile(join(pending, 'order.json'), 'utf8'));
  if (format !== FORMAT)
    throw new CaravanError(
      'precondition',
      'backup-newer',
      `A newer Caravan began the restore in ${pending}. Start that version.`,
    );

  host.announce(`Restoring the backup of ${created}`);
  const refusal = existsSync(join(pending, 'store.jsonl'))
    ? await replaceStore(pending, host, log)
    : undefined;
  if (!refusal) {
    await replaceFolder(join(host.dataDir, 'apps'), pending, 'apps');
    await replaceFolder(join(root, 'returned'), pending, 'staged');
  }
  const message = refusal
    ? `The backup was not restored, and nothing was changed. ${refusal}`
    : `Restored the backup of ${created}`;
  const outcome = {
    status: refusal ? 'FAILED' : 'SUCCESS',
    message,
    time: new Date().toISOString(),
    unaudited: asker,
  };
  await writeFile(join(root, 'restore.json'), JSON.stringify({ format: FORMAT, outcome }), { flush: true });
  const finished = join(root, 'scratch');
  await rm(finished, { recursive: true, force: true });
  await move(pending, finished);
  await rm(finished, { recursive: true });
  host.announce(message);
}

/** The step that decides. Gives the reason if the backup is refused and the old data is certainly in place. */
async function replaceStore(pending: string, host: Host, log: Logger): Promise<string | undefined> {
  const file = join(pending, 'store.jsonl');
  const begun = join(pending, 'begun');
  const triedBefore = existsSync(begun);
  try {
    for (const part of ['apps', 'staged']) await mkdir(join(pending, part), { recursive: true });
    await checkApps(pending, log);
    await writeFile(begun, '', { flush: true });
    await syncFolder(pending);
    await withStore(host, log, (store) => store.import(recordsOf(file, host)));
  } catch (cause) {
    const neverPossible = cause instanceof CaravanError && ['invalid', 'too-large'].includes(cause.kind);
    if (neverPossible || !(triedBefore || hasCode(cause, 'store-import-unsure'))) return messageOf(cause);
    const message = `A restore is half done. ${messageOf(cause)} Start again once that is mended, and the restore will finish.`;
    throw new CaravanError('unavailable', 'restore-unfinished', message, { cause });
  }
  await move(file, `${file}.done`);
  return undefined;
}

/** In safe mode a kernel reads the journal and the signers, and runs no app. */
async function checkApps(dataDir: string, log: Logger): Promise<void> {
  const kernel = new Kernel({ dataDir, log, safeMode: true });
  await kernel.start();
  await kernel.stop();
}

async function* recordsOf(file: string, host: Host): AsyncIterable<StoreRecord> {
  const input = createReadStream(file);
  let count = 0;
  const reporting = setInterval(() => host.announce(`Restoring: ${count} rows so far`), REPORT_EVERY_MS);
  try {
    for await (const line of createInterface({ input })) {
      count++;
      yield JSON.parse(line);
    }
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw new CaravanError('invalid', 'backup-damaged', `Line ${count} of its store is not JSON.`, { cause });
  } finally {
    clearInterval(reporting);
    input.destroy();
  }
}

async function replaceFolder(target: string, pending: string, part: string): Promise<void> {
  const source = join(pending, part);
  if (!existsSync(source)) return;
  await rm(target, { recursive: true, force: true });
  await move(source, target);
}

async function move(from: string, to: string): Promise<void> {
  await rename(from, to);
  await syncFolder(dirname(to));
}

async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}
