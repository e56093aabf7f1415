import { setTimeout as sleep } from 'node:timers/promises';
import { component, Store } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import persistence from '../src/index.ts';
import { SqliteBackend } from '../src/sqlite/sqlite-backend.ts';
import { testFolder } from './support.ts';
import { V1, V3 } from './upgrade-suite.ts';

test('a migration may outlast the activation deadline', async () => {
  const [dataDir, deadlineMs] = [testFolder(), 500];
  async function run(definition, use) {
    const main = component({
      name: 'main',
      needs: { store: Store },
      activate: ({ store }) => store.open(definition).then(use),
    });
    const apps = [
      { id: 'caravan.persistence', essential: true, components: persistence },
      { id: 'app', components: [main] },
    ];
    const harness = await startHarness({ dataDir, deadlineMs, apps });
    const { state } = harness.apps.get('app');
    await harness.stop();
    return state;
  }
  await run(V1, (dao) => dao.put({ id: 1, name: 'a' }));
  const slow = vi.spyOn(SqliteBackend.prototype, 'drop').mockImplementation(() => sleep(2 * deadlineMs));
  onTestFinished(() => slow.mockRestore());
  expect(await run(V3, async (dao) => expect(await dao.get(1)).toMatchObject({ label: 'a' }))).toBe('ACTIVE');
});
