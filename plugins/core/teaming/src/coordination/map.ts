import type { MapEntry, MapEvent, Serializer, SharedMap } from '@caravan/sdk';
import type { Change, Entry } from '../kv/kv.ts';
import { mirror, pages } from '../kv/mirror.ts';
import { type Client, checkedKey } from './client.ts';

export function sharedMap<T>(client: Client, namespace: string, serializer: Serializer<T>): SharedMap<T> {
  const prefix = client.prefix('map', namespace);
  const full = (key: string): string => prefix + checkedKey(key);
  const put = (key: string, value: T) => [{ key: full(key), value: client.encode(serializer, value) }];
  const entryOf = ({ key, value, revision }: Entry): MapEntry<T> => ({
    key: key.slice(prefix.length),
    value: serializer.decode(value),
    version: revision,
  });
  const eventOf = (change: Change, isNew: boolean): MapEvent<T> =>
    change.value
      ? { type: isNew ? 'added' : 'updated', ...entryOf(change) }
      : { type: 'removed', key: change.key.slice(prefix.length) };

  return {
    async get(key) {
      const entry = await client.kv.get(full(key));
      return entry && entryOf(entry);
    },
    put: async (key, value) => (await client.forWrite().commit({ put: put(key, value) })) as number,
    compareAndSet: async (key, version, value) =>
      client.forWrite().commit({ expect: { [full(key)]: version ?? 0 }, put: put(key, value) }),
    async delete(key, version) {
      const expect = version === undefined ? {} : { [full(key)]: version };
      return (await client.forWrite().commit({ expect, delete: [full(key)] })) !== undefined;
    },
    async *entries() {
      for await (const page of pages(client.kv, prefix)) yield* page.entries.map(entryOf);
    },
    onChange: (listener) =>
      client.watching((signal) =>
        mirror(
          client.kv,
          prefix,
          async (changes) => {
            for (const change of changes) {
              if (!signal.aborted) await client.deliver(() => eventOf(change, change.isNew), listener);
            }
          },
          signal,
        ),
      ),
  };
}
