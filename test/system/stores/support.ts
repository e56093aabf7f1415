import { CassandraBackend } from '../../../plugins/core/persistence/src/cassandra/cassandra-backend.ts';

let made = 0;

export function settingsFor(server, keyspace: string, more = {}) {
  const { contact, tls, credentials } = server;
  return { hosts: [contact], keyspace, buckets: 16, tls, credentials, ...more };
}

/** A keyspace takes a second to make, so tests share one, and each puts a prefix before its tables' names. */
export function newDatabase(server, keyspace: string) {
  const prefix = `${process.pid}-${Date.now()}-${made++}-`;
  return (member = 'one') => {
    const backend = new CassandraBackend(settingsFor(server, keyspace), member);
    for (const method of ['drop', 'get', 'read', 'count', 'write', 'seal', 'unseal']) {
      const call = backend[method].bind(backend);
      backend[method] = (table, ...rest) => call({ ...table, id: prefix + table.id }, ...rest);
    }
    return backend;
  };
}
