import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Kernel } from '@caravan/kernel';
import { CaravanError, type Logger } from '@caravan/kernel/model';
import { component, Host, StoreTransfer } from '@caravan/sdk';
import { hostModules } from '../controller/host-modules.ts';

/** All that the persistence plugin asks of its host. */
export type StorePlace = Pick<Host, 'dataDir' | 'cassandra'>;

const PERSISTENCE = 'caravan.persistence';
const WAIT_MS = 20_000;
const POLL_MS = 250;

/** Runs the persistence plugin alone, with no app that could open its data. The caller holds the data folder. */
export async function withStore<T>(
  place: StorePlace,
  log: Logger,
  use: (transfer: StoreTransfer) => Promise<T>,
): Promise<T> {
  let transfer: StoreTransfer | undefined;
  const components = [
    component({ name: 'host', provides: Host, activate: () => place as Host }),
    component({
      name: 'user',
      needs: { found: StoreTransfer },
      activate({ found }) {
        transfer = found;
      },
    }),
  ];
  const empty = await mkdtemp(join(tmpdir(), 'caravan-'));
  const folder = fileURLToPath(new URL(`../apps/${PERSISTENCE}`, import.meta.url));
  const shipped = [
    { id: 'caravan.host', essential: true, components },
    { folder, essential: true },
  ];
  const kernel = new Kernel({ dataDir: empty, log, shipped, hostModules });
  try {
    await kernel.start();
    // Only a database on the network is worth waiting for.
    const deadline = Date.now() + (place.cassandra ? WAIT_MS : 0);
    while (!transfer && Date.now() < deadline) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (transfer) return await use(transfer);
    const { reason = 'The store did not start.' } = await kernel.apps.health(PERSISTENCE);
    throw new CaravanError('unavailable', 'store-unavailable', reason);
  } finally {
    await kernel.stop();
    await rm(empty, { recursive: true, force: true });
  }
}
