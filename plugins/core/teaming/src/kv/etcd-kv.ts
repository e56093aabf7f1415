import { CaravanError } from '@caravan/sdk';
import type { CallOptions, EtcdGateway } from './etcd-gateway.ts';
import type { Change, Entry, Kv, Page, Transaction } from './kv.ts';
import { Lane } from './lane.ts';
import { pause } from './pause.ts';

// The gateway writes bytes as base64 and 64-bit numbers as text, and leaves out what is empty, zero or false.
interface WireEntry {
  readonly key: string;
  readonly value?: string;
  readonly mod_revision: string;
  readonly create_revision?: string;
}
interface Header {
  readonly header: { readonly revision: string };
}
interface RangeReply extends Header {
  readonly kvs?: WireEntry[];
  readonly more?: boolean;
}
interface WatchReply extends Header {
  readonly created?: boolean;
  readonly canceled?: boolean;
  readonly compact_revision?: string;
  readonly events?: { readonly type?: 'DELETE'; readonly kv: WireEntry }[];
}

const RECONNECT_MS = 100;
const READ = { repeatable: true };

/** Each of these has a lane of its own, so one user's calls do not wait behind another's. Renewals never wait. */
export class EtcdKv implements Kv {
  readonly #lane = new Lane();

  /** @param root comes before every key */
  constructor(
    private readonly gateway: EtcdGateway,
    private readonly root: string,
  ) {}

  async get(key: string): Promise<Entry | undefined> {
    const { kvs } = await this.#call<RangeReply>('kv/range', { key: this.#key(key) }, READ);
    return kvs?.[0] && this.#entry(kvs[0]);
  }

  async page(prefix: string, limit: number, after?: string, at?: number): Promise<Page> {
    const start = after === undefined ? {} : { key: this.#key(`${after}\0`) };
    const request = { ...this.#range(prefix), ...start, limit, revision: at, count_only: limit === 0 };
    const { kvs = [], more = false, header } = await this.#call<RangeReply>('kv/range', request, READ);
    return { entries: kvs.map((each) => this.#entry(each)), revision: at ?? Number(header.revision), more };
  }

  async commit({
    expect = {},
    put = [],
    delete: keys = [],
    deletePrefixes = [],
  }: Transaction): Promise<number | undefined> {
    const compare = Object.entries(expect).map(([key, revision]) => ({
      key: this.#key(key),
      target: 'MOD',
      result: 'EQUAL',
      mod_revision: revision,
    }));
    const success = [
      ...keys.map((key) => ({ request_delete_range: { key: this.#key(key) } })),
      ...deletePrefixes.map((prefix) => ({ request_delete_range: this.#range(prefix) })),
      ...put.map(({ key, value, lease }) => ({
        request_put: { key: this.#key(key), value: Buffer.from(value).toString('base64'), lease },
      })),
    ];
    const reply = await this.#call<Header & { succeeded?: boolean }>(
      'kv/txn',
      { compare, success },
      { repeatable: false },
    );
    return reply.succeeded ? Number(reply.header.revision) : undefined;
  }

  async watch(
    prefix: string,
    after: number,
    take: (changes: Change[]) => unknown,
    signal: AbortSignal,
  ): Promise<void> {
    for (let seen = after; !signal.aborted; await pause(RECONNECT_MS, signal)) {
      // Progress reports move a quiet watch on, so that a compaction alone does not make it lose its place.
      const request = {
        create_request: { ...this.#range(prefix), start_revision: seen + 1, progress_notify: true },
      };
      try {
        for await (const reply of this.gateway.stream<WatchReply>('watch', request, signal)) {
          if (reply.compact_revision) return;
          if (reply.canceled) break;
          if (reply.created) continue;
          const changes = (reply.events ?? []).map(({ type, kv }): Change => {
            const entry = this.#entry(kv);
            return type === 'DELETE' ? { key: entry.key, revision: entry.revision } : entry;
          });
          seen = changes.at(-1)?.revision ?? Math.max(seen, Number(reply.header.revision));
          if (changes.length > 0) await take(changes);
        }
      } catch {
        // Whatever broke the stream, the next one starts where this one stopped.
      }
    }
  }

  async grant(seconds: number): Promise<string> {
    return (await this.#call<{ ID: string }>('lease/grant', { TTL: seconds }, READ)).ID;
  }

  async renew(lease: string, timeoutMs: number): Promise<boolean> {
    const reply = await this.gateway.call<{ TTL?: string }>(
      'lease/keepalive',
      { ID: lease },
      { ...READ, timeoutMs },
    );
    return Number(reply.TTL) > 0;
  }

  async revoke(lease: string): Promise<void> {
    await this.#call('kv/lease/revoke', { ID: lease }, { ...READ, timeoutMs: 1000 }).catch(
      (error: unknown) => {
        if (!(error instanceof CaravanError && error.code === 'lease-ended')) throw error;
      },
    );
  }

  #call<Reply>(path: string, body: object, options: CallOptions): Promise<Reply> {
    return this.#lane.run(() => this.gateway.call<Reply>(path, body, options));
  }

  #key(key: string): string {
    return Buffer.from(this.root + key).toString('base64');
  }

  /** No UTF-8 text has the byte 0xff, so that ends the prefix's range. */
  #range(prefix: string): { key: string; range_end: string } {
    const end = Buffer.concat([Buffer.from(this.root + prefix), Buffer.of(0xff)]);
    return { key: this.#key(prefix), range_end: end.toString('base64') };
  }

  #entry({ key, value = '', mod_revision, create_revision = '0' }: WireEntry): Entry {
    return {
      key: Buffer.from(key, 'base64').toString().slice(this.root.length),
      value: Buffer.from(value, 'base64'),
      revision: Number(mod_revision),
      created: Number(create_revision),
    };
  }
}
