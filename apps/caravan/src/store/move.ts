import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CaravanError, type Logger } from '@caravan/kernel/model';
import type { StoreRecord, StoreTransfer } from '@caravan/sdk';
import { claimDataFolder } from '../controller/data-folder.ts';
import { cassandraOf } from '../start/cassandra.ts';
import type { Settings } from '../start/settings.ts';
import { withStore } from './offline-store.ts';

export interface Move {
  readonly to: 'cassandra' | 'sqlite';
  readonly replace?: boolean;
  progress(rows: number): void;
}

const ignore = (): void => {};
/** Whatever goes wrong is thrown too. */
const silent: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore, child: () => silent };

async function isEmpty(store: StoreTransfer): Promise<boolean> {
  for await (const { type } of store.export()) if (type === 'entity') return false;
  return true;
}

/** Copies the store between the data folder and Cassandra, and gives the number of rows. The source stays. */
export async function moveStore(settings: Settings, { to, replace, progress }: Move): Promise<number> {
  const cassandra = cassandraOf(settings);
  if (!cassandra)
    throw new CaravanError('invalid', 'bad-setting', 'Name the cluster with --cassandra HOSTS.');
  const embedded = { name: `the data folder ${settings.data}`, dataDir: settings.data };
  const shared = { name: `the keyspace "${cassandra.keyspace}"`, dataDir: settings.data, cassandra };
  const [source, target] = to === 'cassandra' ? [embedded, shared] : [shared, embedded];
  const nothing = new CaravanError(
    'not-found',
    'store-empty',
    `There is no store in ${source.name}, so nothing was moved.`,
  );
  if (to === 'cassandra' && !existsSync(join(settings.data, 'persistence'))) throw nothing;

  let rows = 0;
  async function* counted(records: AsyncIterable<StoreRecord>): AsyncIterable<StoreRecord> {
    for await (const record of records) {
      if (record.type === 'row') progress(++rows);
      yield record;
    }
  }
  const copy = async (from: StoreTransfer, into: StoreTransfer): Promise<void> => {
    if (await isEmpty(from)) throw nothing;
    if (!replace && !(await isEmpty(into)))
      throw new CaravanError(
        'conflict',
        'store-not-empty',
        `There is already a store in ${target.name}. Add --replace to overwrite it.`,
      );
    await into.import(counted(from.export()));
  };
  const release = claimDataFolder(settings.data);
  try {
    await withStore(source, silent, (from) => withStore(target, silent, (into) => copy(from, into)));
  } finally {
    release();
  }
  return rows;
}
