import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KEYS } from '../src/keys/key-manager.ts';
import { folderForTest, startDevices } from './support.ts';

const KEY = { name: 'lab', version: 'v2c', community: 'not-for-your-eyes', networks: ['127.0.0.9'] };
const SECRET = 'a secret of the operator';

test("a key follows the operator's secret, and says what it needs when that is missing", async () => {
  const dataDir = folderForTest();
  const file = join(dataDir, 'devices', 'secret');
  const lockedWith = async (deviceSecret) => {
    const { keys, harness } = await startDevices({ dataDir, host: { deviceSecret } });
    const [{ locked }] = await keys.list();
    await harness.stop();
    return locked;
  };
  const first = await startDevices({ dataDir });
  await first.keys.put(KEY);
  await first.devices.add({ ip: '127.0.0.9' });
  await first.harness.stop();
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(await lockedWith(undefined)).toBeUndefined();
  expect(await lockedWith(SECRET)).toBeUndefined();
  rmSync(file);
  expect(await lockedWith(SECRET)).toBeUndefined();
  expect(await lockedWith('some other secret')).toContain('CARAVAN_DEVICE_SECRET');

  const { devices, keys } = await startDevices({ dataDir });
  expect((await devices.refresh('127.0.0.9')).status.code).toBe('key-locked');
  expect((await keys.put(KEY)).locked).toBeUndefined();
});

test('a key whose networks were changed in the store is locked', async () => {
  const dataDir = folderForTest();
  const first = await startDevices({ dataDir });
  await first.keys.put(KEY);
  const rows = await first.store.open(KEYS);
  await rows.put({ ...(await rows.get('lab')), networks: ['127.0.0.66'] });
  await first.harness.stop();
  expect((await (await startDevices({ dataDir })).keys.list())[0].locked).toBeDefined();
});

test('a member of a team makes no secret of its own', async () => {
  const { keys } = await startDevices({ host: { etcd: {} } });
  await expect(keys.put(KEY)).rejects.toThrow('the same CARAVAN_DEVICE_SECRET');
});

test('a bad key is refused', async () => {
  const { keys } = await startDevices();
  const v3 = { version: 'v3', user: 'u', auth: { protocol: 'sha', password: 'long enough' } };
  const changes = [
    ...[
      { community: '' },
      { community: undefined },
      { networks: [] },
      { networks: ['10.0.0.0/33'] },
      { name: 'a b' },
    ],
    ...[{ port: 0 }, { ...v3, auth: undefined }, { ...v3, privacy: { protocol: 'aes', password: 'short' } }],
  ];
  for (const change of changes)
    await expect(keys.put({ ...KEY, ...change })).rejects.toMatchObject({ kind: 'invalid' });
  expect(await keys.list()).toEqual([]);
});
