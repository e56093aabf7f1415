import type { CassandraSettings } from '@caravan/sdk';
import type { Settings } from './settings.ts';
import {
  apart,
  between,
  credential,
  matching,
  type Parser,
  path,
  unset,
  wordsOf,
  yesOrNo,
} from './values.ts';

function count(most: number): Parser<number> {
  return (value, relativeTo) => {
    const number = between(1, most)(value, relativeTo);
    if (!Number.isInteger(number)) throw new Error('a whole number');
    return number;
  };
}

const host: Parser<string> = (value) => {
  const found = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?$/i.exec(String(value).trim());
  const port = Number(found?.[2] ?? 9042);
  if (!found || port < 1 || port > 65535) throw new Error('hosts such as db1,10.0.0.2:9042,[::1]:9042');
  return `${found[1]}:${port}`;
};

/** The entries of `SETTINGS` that put the store in Cassandra. */
export const CASSANDRA_SETTINGS = {
  cassandra: {
    argument: 'HOSTS',
    description: 'keep the store in this Cassandra cluster, and not in the data folder',
    parse: wordsOf(host),
    default: [],
  },
  cassandraKeyspace: {
    argument: 'NAME',
    description: 'its keyspace; made if missing',
    parse: matching(
      /^[a-z][a-z\d_]{0,47}$/,
      'up to 48 lower-case letters, digits and _, starting with a letter',
    ),
    default: 'caravan',
  },
  cassandraDatacenter: unset('NAME', 'the local data centre, if there are several', credential),
  cassandraReplication: unset(
    'COUNT',
    'replicas, for a new keyspace (default: 3, or every node if fewer)',
    count(9),
  ),
  cassandraBuckets: {
    argument: 'COUNT',
    description: 'partitions for each entity, for a new keyspace',
    parse: count(256),
    default: 16,
  },
  cassandraUser: unset('NAME', 'the role to log in as, with CARAVAN_CASSANDRA_PASSWORD', credential),
  cassandraPassword: { ...unset('PASSWORD', "that role's password", credential), secret: true },
  cassandraTls: { description: 'use TLS; the three flags below imply it', parse: yesOrNo, default: false },
  cassandraCa: unset('CA.pem', "trust these authorities for Cassandra's certificates", path),
  cassandraCert: unset('CERT.pem', 'a client certificate to show to Cassandra', path),
  cassandraKey: unset('KEY.pem', 'the private key of that certificate', path),
} as const;

/** Undefined if the store is embedded. */
export function cassandraOf(settings: Settings): CassandraSettings | undefined {
  if (settings.cassandra.length === 0) return undefined;
  const { cassandraUser: username, cassandraPassword: password } = settings;
  const { cassandraCa: ca, cassandraCert: cert, cassandraKey: key } = settings;
  if (!username !== !password) throw apart('--cassandra-user and CARAVAN_CASSANDRA_PASSWORD');
  if (!cert !== !key) throw apart('--cassandra-cert and --cassandra-key');
  return {
    hosts: settings.cassandra,
    keyspace: settings.cassandraKeyspace,
    datacenter: settings.cassandraDatacenter,
    replication: settings.cassandraReplication,
    buckets: settings.cassandraBuckets,
    credentials: username && password ? { username, password } : undefined,
    tls: settings.cassandraTls || ca || cert ? { ca, cert, key } : undefined,
  };
}
