import { readFile } from 'node:fs/promises';
import type { ConnectionOptions } from 'node:tls';
import { type CassandraSettings, messageOf } from '@caravan/sdk';
import { Client, policies, type QueryOptions, types } from 'cassandra-driver';
import { unavailable } from './faults.ts';
import { openSchema } from './schema.ts';

export type Statement = readonly [cql: string, ...values: unknown[]];

const CONNECT_TIMEOUT_MS = 3000;
const RECONNECT_MS = 1000;

async function tlsOptions(tls: NonNullable<CassandraSettings['tls']>): Promise<ConnectionOptions> {
  const read = (path?: string): Promise<Buffer> | undefined =>
    path === undefined
      ? undefined
      : readFile(path).catch((cause) => {
          throw unavailable(
            'store-failed',
            `Cannot read a TLS file for Cassandra: ${messageOf(cause)}.`,
            cause,
          );
        });
  // The driver does not check certificates unless it is told to.
  return {
    ca: await read(tls.ca),
    cert: await read(tls.cert),
    key: await read(tls.key),
    rejectUnauthorized: true,
  };
}

/** A client with the store's settings: quorums in the local data centre, and replicas asked first. */
export async function createClient({
  hosts,
  datacenter,
  credentials,
  tls,
}: CassandraSettings): Promise<Client> {
  const { TokenAwarePolicy, DCAwareRoundRobinPolicy, RoundRobinPolicy } = policies.loadBalancing;
  return new Client({
    contactPoints: [...hosts],
    credentials,
    sslOptions: tls && (await tlsOptions(tls)),
    applicationName: 'Caravan',
    monitorReporting: { enabled: false },
    socketOptions: { connectTimeout: CONNECT_TIMEOUT_MS },
    policies: {
      loadBalancing: new TokenAwarePolicy(
        datacenter ? new DCAwareRoundRobinPolicy(datacenter) : new RoundRobinPolicy(),
      ),
      reconnection: new policies.reconnection.ConstantReconnectionPolicy(RECONNECT_MS),
    },
    queryOptions: {
      consistency: types.consistencies.localQuorum,
      serialConsistency: types.consistencies.localSerial,
    },
  });
}

/** Every statement bounds its own result, and writes carry their time, so that they can be repeated. */
const PREPARED: QueryOptions = { prepare: true, isIdempotent: true, fetchSize: 0 };

/** An open keyspace. In a statement, `@table` stands for a table of it. */
export class Connection {
  readonly #qualified = new Map<string, string>();
  /** The numbers of the partitions that each table is spread over. */
  readonly buckets: readonly number[];

  private constructor(
    private readonly client: Client,
    private readonly keyspace: string,
    buckets: number,
  ) {
    this.buckets = Array.from({ length: buckets }, (_, bucket) => bucket);
  }

  static async open(settings: CassandraSettings): Promise<Connection> {
    const client = await createClient(settings);
    try {
      await client.connect();
      const datacenters = [...new Set(client.hosts.values().map((host) => host.datacenter))];
      const datacenter = settings.datacenter ?? (datacenters.length === 1 ? datacenters[0] : undefined);
      if (datacenter === undefined || !datacenters.includes(datacenter))
        throw unavailable('store-failed', `Set --cassandra-datacenter to one of: ${datacenters.join(', ')}.`);
      return new Connection(client, settings.keyspace, await openSchema(client, settings, datacenter));
    } catch (error) {
      await client.shutdown();
      throw error;
    }
  }

  /** FNV-1a over UTF-16 units, then mixed. It is part of the stored format. */
  bucketOf(key: string): number {
    let hash = 0x811c9dc5;
    for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return ((hash ^ (hash >>> 13)) >>> 0) % this.buckets.length;
  }

  async run([cql, ...values]: Statement, options?: QueryOptions): Promise<types.Row[]> {
    const result = await this.client.execute(
      this.#qualify(cql),
      values,
      options ? { ...PREPARED, ...options } : PREPARED,
    );
    return result.rows ?? [];
  }

  /** For a statement that has no bound of its own. */
  async *pages([cql, ...values]: Statement): AsyncGenerator<types.Row> {
    yield* await this.client.execute(this.#qualify(cql), values, { ...PREPARED, fetchSize: 100 });
  }

  /** Statements on one partition key are atomic as they are. Others need the batch log. */
  async batch(statements: readonly Statement[], logged = false): Promise<void> {
    const queries = statements.map(([cql, ...params]) => ({ query: this.#qualify(cql), params }));
    await this.client.batch(queries, { prepare: true, isIdempotent: true, logged });
  }

  close(): Promise<void> {
    return this.client.shutdown();
  }

  #qualify(cql: string): string {
    let qualified = this.#qualified.get(cql);
    if (!qualified) {
      qualified = cql.replace('@', `${this.keyspace}.`);
      this.#qualified.set(cql, qualified);
    }
    return qualified;
  }
}
