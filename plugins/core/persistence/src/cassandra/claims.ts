// Each write leaves a claim: when it was made, and which copies of the row it wrote. The next write reads
// the claims to remove those copies, and to stamp itself later whatever the controllers' clocks say.
// Each writer has a claim of its own, so that of two who race, neither hides the other's copies.
import type { Change, Table } from '../backend.ts';
import { cellOf, isLarge } from './cells.ts';
import type { Connection, Statement } from './connection.ts';

type Copy = readonly [partition: string, position: string] | null;

export interface Claim {
  readonly writer: string;
  /** In microseconds. */
  readonly stamp: number;
  readonly large: boolean;
  readonly copies: readonly Copy[];
}

/** A row's place in Cassandra. */
export type Address = readonly [table: string, bucket: number, key: string];

const KEYS_A_QUERY = 100;
/** A delete is remembered for longer than clocks can differ. */
const DELETE_CLAIM_SECONDS = 86_400;

export async function readClaims(
  connection: Connection,
  { id }: Table,
  keys: readonly string[],
): Promise<Map<string, Claim[]>> {
  const byBucket = connection.buckets.map((): string[] => []);
  for (const key of keys) byBucket[connection.bucketOf(key)]?.push(key);
  const queries: Statement[] = [];
  for (const [bucket, all] of byBucket.entries())
    for (let from = 0; from < all.length; from += KEYS_A_QUERY)
      queries.push([
        'SELECT key, writer, claim FROM @claims WHERE tbl = ? AND bucket = ? AND key IN ?',
        id,
        bucket,
        all.slice(from, from + KEYS_A_QUERY),
      ]);
  const claims = new Map<string, Claim[]>();
  for (const rows of await Promise.all(queries.map((query) => connection.run(query))))
    for (const { key, writer, claim } of rows) {
      const [stamp, large, copies] = JSON.parse(claim);
      claims.set(key, [...(claims.get(key) ?? []), { writer, stamp, large, copies }]);
    }
  return claims;
}

/** Removes what `old` wrote and `next` does not overwrite. Its own stamp spares anything written since. */
export function retire([id, bucket, key]: Address, old: Claim, next: Claim): Statement[] {
  const statements: Statement[] = [];
  const at = [old.stamp, id, bucket];
  const rows = 'USING TIMESTAMP ? WHERE tbl = ? AND bucket = ? AND';
  if (old.writer !== next.writer)
    statements.push([`DELETE FROM @claims ${rows} key = ? AND writer = ?`, ...at, key, old.writer]);
  if (old.large && !next.large) statements.push([`DELETE FROM @large_rows ${rows} key = ?`, ...at, key]);
  for (const [index, copy] of old.copies.entries()) {
    const kept = next.copies[index];
    if (copy && (copy[0] !== kept?.[0] || copy[1] !== kept[1]))
      statements.push([
        `DELETE FROM @rows_by_index ${rows} idx = ? AND part = ? AND position = ?`,
        ...at,
        index,
        ...copy,
      ]);
  }
  return statements;
}

/** All that makes one change. The statements share a partition key, and can be repeated in any order. */
export function statementsOf(
  address: Address,
  { body, entries = [] }: Change,
  writer: string,
  earlier: readonly Claim[] = [],
): Statement[] {
  const [id, bucket, key] = address;
  // The random part keeps two controllers from choosing the same stamp.
  const stamp =
    Math.max(Date.now() * 1000, ...earlier.map((old) => old.stamp + 1)) + Math.floor(Math.random() * 1000);
  const large = body !== undefined && isLarge(body);
  const copies = entries.map((entry): Copy => (entry ? [entry.partition, entry.position] : null));
  const statements = earlier.flatMap((old) => retire(address, old, { writer, stamp, large, copies }));
  statements.push([
    'INSERT INTO @claims (tbl, bucket, key, writer, claim) VALUES (?, ?, ?, ?, ?) USING TIMESTAMP ? AND TTL ?',
    ...address,
    writer,
    JSON.stringify([stamp, large, copies]),
    stamp,
    body === undefined ? DELETE_CLAIM_SECONDS : 0,
  ]);
  if (body === undefined) {
    statements.push([
      'DELETE FROM @rows_by_key USING TIMESTAMP ? WHERE tbl = ? AND bucket = ? AND position = ?',
      stamp,
      ...address,
    ]);
    return statements;
  }
  const cell = cellOf(key, body);
  statements.push([
    'INSERT INTO @rows_by_key (tbl, bucket, position, cell) VALUES (?, ?, ?, ?) USING TIMESTAMP ?',
    ...address,
    cell,
    stamp,
  ]);
  if (large)
    statements.push([
      'INSERT INTO @large_rows (tbl, bucket, key, body) VALUES (?, ?, ?, ?) USING TIMESTAMP ?',
      ...address,
      body,
      stamp,
    ]);
  for (const [index, copy] of copies.entries())
    if (copy)
      statements.push([
        'INSERT INTO @rows_by_index (tbl, bucket, idx, part, position, cell) VALUES (?, ?, ?, ?, ?, ?) USING TIMESTAMP ?',
        id,
        bucket,
        index,
        ...copy,
        cell,
        stamp,
      ]);
  return statements;
}
