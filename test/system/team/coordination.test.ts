import { afterAll, beforeAll, expect, test } from 'vitest';
import { coordinationContract } from '../../../plugins/core/teaming/test/coordination-contract.ts';
import { startMember, text } from '../../../plugins/core/teaming/test/members.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { type Credentials, makeCredentials } from '../support/certificates.ts';
import { EtcdCluster } from '../support/etcd.ts';

const ADDRESSES = ['127.0.1.1', '127.0.1.2', '127.0.1.3'];
const folder = scratchFolder();
let credentials: Credentials;
let etcd: EtcdCluster;
let teams = 0;

beforeAll(async () => {
  credentials = await makeCredentials(folder.path, [...ADDRESSES, '127.0.0.1']);
  etcd = new EtcdCluster(
    folder.path,
    ADDRESSES.map((address) => ({ address })),
    credentials,
  );
  await etcd.start();
});
afterAll(async () => {
  await etcd.kill();
  folder.remove();
});

const member = (urls, more = {}) => startMember({ urls, prefix: `team${teams}`, ...credentials, ...more });
const healthOf = ({ harness }) => harness.apps.health('teaming');
const succeeds = (action) => expect.poll(() => action().then(() => true, String)).toBe(true);

function pair() {
  teams++;
  return Promise.all([member(etcd.urls), member(etcd.urls.toReversed())]);
}

coordinationContract(pair);

test('watches and locks outlast the etcd member that served them', async () => {
  const [here, there] = await pair();
  const heard = [];
  await here.app.topic('t', text).subscribe((message) => heard.push(message));
  const lock = await here.app.lock('l', { leaseMs: 20_000 });
  await etcd.kill([0]);
  await succeeds(() => there.app.topic('t', text).publish('meanwhile'));
  await expect.poll(() => heard).toContain('meanwhile');
  await succeeds(async () => expect(await there.app.lock('l', { waitMs: 0 })).toBeUndefined());
  expect(lock.signal.aborted).toBe(false);
  await etcd.start();
});

test('a member that was cut off is suspended, and catches up although the history is gone', async () => {
  teams++;
  const [cut, other] = await Promise.all([member([etcd.urls[0]]), member([etcd.urls[1]])]);
  const [seen, map] = [new Map(), other.app.map('m', text)];
  let missed = 0;
  await map.put('gone', 'soon');
  await cut.app.map('m', text).onChange(({ key, value }) => seen.set(key, value));
  await cut.app.topic('t', text).subscribe(() => {}, { onMissed: () => missed++ });
  const lock = await cut.app.lock('l', { leaseMs: 2000 });

  await etcd.kill([0]);
  await expect.poll(() => healthOf(cut)).toMatchObject({ status: 'CRITICAL' });
  await expect(cut.app.map('m', text).get('gone')).rejects.toMatchObject({
    kind: 'unavailable',
    code: 'suspended',
  });
  await succeeds(async () =>
    expect((await other.app.lock('l')).fencingToken).toBeGreaterThan(lock.fencingToken),
  );
  expect(lock.signal.aborted).toBe(true);
  await other.app.topic('t', text).publish('unheard');
  await map.delete('gone');
  await etcd.etcdctl(1, 'compact', '--physical', `${await map.put('new', 'yes')}`);

  await etcd.start();
  await expect.poll(() => [missed, Object.fromEntries(seen)]).toEqual([1, { gone: undefined, new: 'yes' }]);
  await expect.poll(() => healthOf(cut)).toEqual({ status: 'OK' });
});

test('without a client certificate, or with a wrong password, a controller is suspended and says why', async () => {
  const stranger = member(etcd.urls, { cert: undefined, key: undefined });
  await etcd.etcdctl(0, 'user', 'add', 'root:sesame');
  await etcd.etcdctl(0, 'auth', 'enable');
  const [right, wrong] = await Promise.all(
    ['sesame', 'barley'].map((password) => member(etcd.urls, { user: 'root', password })),
  );
  await succeeds(() => right.app.map('m', text).put('k', 'v'));
  expect((await healthOf(wrong)).reason).toContain('invalid user ID or password');
  expect((await healthOf(await stranger)).reason).toMatch(/certificate/);
});
