import type { VNode } from 'preact';
import { type Refresh, type Resource, useResource } from '../../core/resource.ts';
import { Loaded, Table } from '../../widgets/index.ts';

/** The list under `key` in the reply to a GET. */
export function useList<Row>(target: string, key: string, refresh: Refresh): Resource<Row[]> {
  return useResource(
    async (rest) => (await rest.get<Record<string, Row[]>>(target))[key] ?? [],
    [target],
    refresh,
  );
}

type ListingProps<Row> = Omit<Parameters<typeof Table<Row>>[0], 'rows'> & { of: Resource<Row[]> };

/** A table with the loading and error states of its resource. */
export function Listing<Row>({ of, ...table }: ListingProps<Row>): VNode {
  return <Loaded resource={of}>{(rows) => <Table {...table} rows={rows} />}</Loaded>;
}
