import type { Rest, RestOptions } from '@caravan/sdk/view';
import { useMemo } from 'preact/hooks';
import { type Refresh, type Resource, useResource } from './resource.ts';

const MAX_ROWS = 100_000;

interface Page<Row> {
  readonly rows: readonly Row[];
  readonly next?: string;
}

export interface Journal<Row> extends Resource<readonly Row[]> {
  /** Adds the next page of older rows. Undefined if there is none, or no room for it. */
  readonly more: (() => void) | undefined;
  /** Forgets the older pages, whose rows have changed. */
  restart(): void;
}

/** Follows a list that is paged newest first. A refresh reads only its first page. */
export function useJournal<Row extends { readonly uid: string }>(
  path: string,
  key: string,
  query: RestOptions['query'],
  refresh: Refresh,
): Journal<Row> {
  const list = useMemo(
    () => ({ page: { rows: [] } as Page<Row>, wantsMore: false, outdated: false }),
    [path, JSON.stringify(query)],
  );

  async function read(rest: Rest, mark?: string): Promise<Page<Row>> {
    const response = await rest.send('GET', path, undefined, { query: { ...query, mark } });
    return { rows: (await response.json())[key], next: response.headers.get('X-Next-Mark') ?? undefined };
  }

  async function load(rest: Rest): Promise<readonly Row[]> {
    const { page, wantsMore, outdated } = list;
    Object.assign(list, { wantsMore: false, outdated: false });
    const newest = await read(rest);
    const seam =
      newest.next && !outdated ? page.rows.findIndex(({ uid }) => uid === newest.rows.at(-1)?.uid) : -1;
    let { rows, next } =
      seam < 0 ? newest : { rows: [...newest.rows, ...page.rows.slice(seam + 1)], next: page.next };
    if (wantsMore && next) {
      const older = await read(rest, next);
      [rows, next] = [[...rows, ...older.rows], older.next];
    }
    list.page = { rows, next };
    return rows;
  }

  const resource = useResource(load, [list], refresh);
  function more(): void {
    list.wantsMore = true;
    resource.reload();
  }
  return {
    ...resource,
    more: list.page.next && list.page.rows.length < MAX_ROWS ? more : undefined,
    restart() {
      list.outdated = true;
      resource.reload();
    },
  };
}
