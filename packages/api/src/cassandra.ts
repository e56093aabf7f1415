/** Where the store lives when it is not embedded. */
export interface CassandraSettings {
  /** Each is `host` or `host:port`. */
  readonly hosts: readonly string[];
  readonly keyspace: string;
  /** May be left out if the cluster has only one. */
  readonly datacenter?: string;
  /** For a new keyspace. The default is three, or the number of nodes if that is lower. */
  readonly replication?: number;
  /** For a new keyspace: over how many partitions each entity is spread. */
  readonly buckets: number;
  readonly credentials?: { readonly username: string; readonly password: string };
  /** Paths of PEM files. Without `ca`, Node's own authorities are trusted. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}
