import type { Change, Entry, Kv } from './kv.ts';
import { pause } from './pause.ts';

const PAGE = 200;
const RETRY_MS = 250;

/** The entries under a prefix at one revision, a page at a time. */
export async function* pages(kv: Kv, prefix: string): AsyncGenerator<{ entries: Entry[]; revision: number }> {
  let page = await kv.page(prefix, PAGE);
  yield page;
  while (page.more) {
    page = await kv.page(prefix, PAGE, page.entries.at(-1)?.key, page.revision);
    yield page;
  }
}

/**
 * Hands over what is under the prefix, and resolves; then hands over each change until the signal is aborted.
 * Where history has been compacted away, it reads all again and hands over the difference.
 * `isNew` tells a key that was not there before.
 */
export async function mirror(
  kv: Kv,
  prefix: string,
  take: (changes: (Change & { readonly isNew: boolean })[], revision: number) => unknown,
  signal: AbortSignal,
): Promise<void> {
  const known = new Map<string, number>();

  function pass(changes: readonly Change[], revision: number): unknown {
    const marked = changes.map((change) => {
      const isNew = !known.has(change.key);
      if (change.value) known.set(change.key, change.revision);
      else known.delete(change.key);
      return { ...change, isNew };
    });
    return take(marked, revision);
  }

  async function readAll(): Promise<number> {
    const changes: Change[] = [];
    const gone = new Set(known.keys());
    let revision = 0;
    for await (const page of pages(kv, prefix)) {
      revision = page.revision;
      for (const entry of page.entries) {
        gone.delete(entry.key);
        if (known.get(entry.key) !== entry.revision) changes.push(entry);
      }
    }
    await pass([...[...gone].map((key) => ({ key, revision })), ...changes], revision);
    return revision;
  }

  async function follow(first: number): Promise<void> {
    for (let revision: number | undefined = first; !signal.aborted; ) {
      if (revision === undefined) await pause(RETRY_MS, signal);
      else
        await kv.watch(prefix, revision, (changes) => pass(changes, changes.at(-1)?.revision ?? 0), signal);
      if (!signal.aborted) revision = await readAll().catch(() => undefined);
    }
  }

  void follow(await readAll());
}
