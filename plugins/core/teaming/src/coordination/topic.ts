import { Serial, type Serializer, type Topic } from '@caravan/sdk';
import type { Change } from '../kv/kv.ts';
import { pause } from '../kv/pause.ts';
import type { Client } from './client.ts';

const RETRY_MS = 250;

/** A topic is one key, and each write to it is a message. The store's history gives the order. */
export function topic<T>(client: Client, name: string, serializer: Serializer<T>): Topic<T> {
  const key = client.prefix('topic', name);
  const publishing = new Serial();

  return {
    async publish(message) {
      const value = client.encode(serializer, message);
      client.forWrite();
      await publishing.run(() => client.kv.commit({ put: [{ key, value }] }));
    },

    subscribe: (listener, { onMissed } = {}) =>
      client.watching(async (signal) => {
        const { kv, consumer } = client;
        let seen = (await kv.page(key, 0)).revision;
        const take = async (changes: readonly Change[]): Promise<void> => {
          for (const { value, revision } of changes) {
            seen = revision;
            if (value && !signal.aborted) await client.deliver(() => serializer.decode(value), listener);
          }
        };
        const recover = async (): Promise<void> => {
          const { entries, revision } = await kv.page(key, 1);
          // The key still says when the last message was published, and so whether any was lost.
          const lost = entries.some((last) => last.revision > seen);
          seen = revision;
          const warn = (): void => consumer.log.warn(`Messages of the topic ${name} were lost`);
          if (lost) await client.deliver(() => {}, onMissed ?? warn);
        };
        const follow = async (): Promise<void> => {
          while (!signal.aborted) {
            await kv.watch(key, seen, take, signal);
            if (!signal.aborted) await recover().catch(() => pause(RETRY_MS, signal));
          }
        };
        void follow();
      }),
  };
}
