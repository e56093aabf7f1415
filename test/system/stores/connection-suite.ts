import { expect, onTestFinished, test } from 'vitest';
import { CassandraBackend } from '../../../plugins/core/persistence/src/cassandra/cassandra-backend.ts';
import { Connection } from '../../../plugins/core/persistence/src/cassandra/connection.ts';
import { freePort } from '../support/ports.ts';
import { settingsFor } from './support.ts';

/** Each way of getting the settings wrong has a message of its own. */
export function connectionSuite(server) {
  async function faultWith(more) {
    const backend = new CassandraBackend(settingsFor(server(), 'contract', more), 'prober');
    await backend.probe();
    await backend.close();
    return `${backend.fault?.code}: ${backend.fault?.message}`;
  }

  test.for([
    [
      { credentials: { username: 'cassandra', password: 'not-the-password' } },
      /^store-refused.*--cassandra-user/,
    ],
    [{ credentials: undefined }, /^store-refused/],
    [{ tls: undefined }, /^store-unreachable.*TLS/],
    [{ tls: {} }, /^store-unreachable.*self.signed/],
    [{ tls: { ca: '/no/such/ca.pem' } }, /TLS file.*ca\.pem/],
    [{ datacenter: 'elsewhere' }, /datacenter1/],
  ])('%j is explained', async ([more, words]) => {
    const fault = await faultWith(more);
    expect(fault).toMatch(words);
    expect(fault).not.toContain('not-the-password');
  });

  test('a port that nobody listens on is explained', async () => {
    const contact = `127.0.0.1:${await freePort()}`;
    expect(await faultWith({ hosts: [contact] })).toContain(
      `store-unreachable: Cannot reach Cassandra at ${contact}`,
    );
  });

  test('a keyspace keeps the buckets that it was made with, and a newer one is refused', async () => {
    await faultWith({});
    const connection = await Connection.open(settingsFor(server(), 'contract', { buckets: 3 }));
    const setFormat = (format) => connection.run(['UPDATE @store SET format = ? WHERE id = 0', format]);
    onTestFinished(() => setFormat(1).then(() => connection.close()));
    expect(connection.buckets).toHaveLength(16);
    // Where a key goes is part of the stored format.
    expect(['', 'a', 'alert-1', '😀'].map((key) => connection.bucketOf(key))).toEqual([1, 7, 9, 7]);
    await setFormat(2);
    expect(await faultWith({})).toMatch(/^store-format-newer/);
  });
}
